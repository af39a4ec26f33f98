package lowdim.internal.job;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.Input;
import lowdim.internal.io.fs.Replacement;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.neighbors.Deduplicator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Writes each row's group of duplicates and whether to keep it, or else the rows to keep.
 *
 * @param against the reference table, or null
 * @param id a kept column that names the rows, or null for their position
 * @param stage with its default columns
 */
public record DedupJob(
    InputSpec from, InputSpec against, String id, OutputSpec to, Deduplicator stage) {
  public void run(JobContext context) {
    Footprint job = new Footprint(context.spark(), InputSpec.paths(from, against));
    Output output = to.check(context, job);
    context.step("opening the input");
    Input input = from.open(context, null);
    Input reference = against == null ? null : against.open(context, input.layout());
    Input.requireFlagsUsed(input, reference);
    List<Input> inputs = Stream.of(input, reference).filter(Objects::nonNull).toList();
    inputs.forEach(job::add);
    inputs.forEach(Input::requireRows);
    output.checkAgainst(input, List.of(), 0);
    if (!stage.getOnlyKept()) {
      output.requireRoomForCells("Write CSV or Parquet, or add --only-kept");
    }
    context.step("finding duplicates");
    Dataset<Row> marked = marked(input, reference);
    try (Replacement results = new Replacement()) {
      context.step("writing");
      if (stage.getOnlyKept()) {
        new KeptRows(input).write(marked, output, results);
      } else {
        output.write(results, groups(marked, input, reference), List.of(), Optional.empty());
      }
      inputs.forEach(each -> results.afterwards(each::report));
      RejectedRows rejected = new RejectedRows(job, results, output.path(), to.overwrite());
      rejected.save(input, "");
      if (reference != null) {
        rejected.save(reference, ".reference");
      }
      results.commit();
    }
    context.console().notice("Wrote " + to.path() + ".");
    context.console().result(stage.searchSummary());
  }

  private Dataset<Row> marked(Input input, Input reference) {
    NamedRows named = new NamedRows(input, id);
    stage.setInputCol(input.featuresCol());
    Dataset<Row> table;
    if (stage.getOnlyKept()) {
      Dataset<Row> rows = named.rows();
      stage.setIdCol(Columns.unused(rows.schema(), "id"));
      table = rows.withColumn(stage.getIdCol(), named.sortable());
    } else {
      table = narrow(named);
    }
    return reference == null
        ? stage.transform(table)
        : stage.transformAgainst(table, narrow(new NamedRows(reference, id)));
  }

  private Dataset<Row> narrow(NamedRows named) {
    return named
        .rows()
        .select(
            named.sortable().as(stage.getIdCol()),
            Columns.named(named.input().featuresCol()).as(stage.getInputCol()));
  }

  private Dataset<Row> groups(Dataset<Row> marked, Input input, Input reference) {
    NamedRows named = new NamedRows(input, id);
    Dataset<Row> groups =
        named.asWritten(named.asWritten(marked.drop(input.featuresCol()), "id"), "group");
    return reference == null ? groups : new NamedRows(reference, id).asWritten(groups, "reference");
  }
}
