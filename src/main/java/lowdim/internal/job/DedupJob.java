package lowdim.internal.job;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.scan.UniqueNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import lowdim.neighbors.Deduplicator;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Writes each row's group of duplicates and whether to keep it, or else the rows to keep.
 *
 * @param against the reference table, or null
 * @param stage with its default columns
 */
public record DedupJob(InputSpec from, InputSpec against, OutputSpec to, Deduplicator stage) {
  public void run(JobContext context) {
    // New rows may be appended to their reference table, which the search has read before they are
    // written.
    Footprint job =
        context.footprint(InputSpec.paths(from, to.options().append() ? null : against));
    Output output = to.check(job);
    context.step("opening the input");
    Input input = from.open(context, null);
    // An empty input may not tell its width.
    Input reference =
        against == null ? null : against.open(context, input.hasRows() ? input.layout() : null);
    Input.requireFlagsUsed(input, reference);
    List<Input> inputs = Stream.of(input, reference).filter(Objects::nonNull).toList();
    (to.options().append() ? List.of(input) : inputs).forEach(job::add);
    inputs.forEach(Input::requireValidRows);
    if (!stage.getOnlyKept()) {
      output.requireRoomForCells("Write CSV or Parquet, or add --only-kept");
    }
    context.step("finding duplicates");
    NamedRows.Use use = stage.getOnlyKept() ? NamedRows.Use.ORDER : NamedRows.Use.NAME;
    NamedRows named = NamedRows.of(input, use);
    NamedRows known = reference == null ? null : NamedRows.of(reference, use);
    Dataset<Row> marked = marked(named, known);
    try (Replacement results = new Replacement()) {
      context.step("writing");
      if (stage.getOnlyKept()) {
        new KeptRows(input).write(marked, output, results);
      } else {
        output.write(results, groups(marked, named, known), List.of(), Optional.empty());
      }
      // A later count would take in the rows that are appended.
      inputs.forEach(each -> results.check(each::count));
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

  private Dataset<Row> marked(NamedRows named, NamedRows reference) {
    Input input = named.input();
    Dataset<Row> rows = named.rows();
    stage.setInputCol(input.featuresCol());
    stage.setIdCol(Columns.unused(rows.schema(), "id"));
    stage.setGroupCol(Columns.unused(rows.schema(), "group"));
    stage.setKeepCol(Columns.unused(rows.schema(), "keep"));
    stage.setReferenceCol(Columns.unused(rows.schema(), "reference"));
    rows = rows.withColumn(stage.getIdCol(), named.sortable());
    if (input.keyCol().isPresent()) {
      stage.setPreferCol(Columns.unused(rows.schema(), "preference"));
      rows = rows.withColumn(stage.getPreferCol(), input.sortKey(input.keyCol().get()));
    }
    if (input.neededCol().isPresent()) {
      stage.setWithinCol(Columns.unused(rows.schema(), "within"));
      rows = rows.withColumn(stage.getWithinCol(), input.within().orElseThrow());
    }
    if (reference == null) {
      return stage.transform(rows);
    }
    Stream<Column> own =
        Stream.of(
            reference.sortable().as(stage.getIdCol()),
            Columns.named(reference.input().featuresCol()).as(stage.getInputCol()));
    Stream<Column> key =
        reference.input().within().stream().map(keys -> keys.as(stage.getWithinCol()));
    return stage.transformAgainst(
        rows, reference.rows().select(Stream.concat(own, key).toArray(Column[]::new)));
  }

  private Dataset<Row> groups(Dataset<Row> marked, NamedRows named, NamedRows reference) {
    Map<String, String> sources = new LinkedHashMap<>();
    sources.put("id", stage.getIdCol());
    sources.put("group", stage.getGroupCol());
    sources.put("keep", stage.getKeepCol());
    if (reference != null) {
      sources.put("reference", stage.getReferenceCol());
    }
    UniqueNames names = new UniqueNames(List.copyOf(sources.keySet()));
    sources.keySet().forEach(names::claim);
    named.keptCols().forEach(column -> sources.put(names.claim(column), column));
    Dataset<Row> groups =
        marked.select(
            sources.entrySet().stream()
                .map(it -> Columns.named(it.getValue()).as(it.getKey()))
                .toArray(Column[]::new));
    groups = named.asWritten(named.asWritten(groups, "id"), "group");
    return reference == null ? groups : reference.asWritten(groups, "reference");
  }
}
