package lowdim.internal.job;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.storage.StorageLevel;

/**
 * Writes each row's nearest neighbours, or the graph of all pairs within a radius.
 *
 * @param asked the queries, or null to search for each row among the others
 * @param stage the search, with its default columns and no projection
 * @param projection that of the shortlist, or null for an exact search
 * @param codesOf the folder of the quantizer whose codes the input holds, or null if it holds rows
 */
public record NeighborsJob(
    InputSpec from,
    InputSpec asked,
    OutputSpec to,
    NearestNeighbors stage,
    FitSpec projection,
    String codesOf) {
  public void run(JobContext context) {
    Footprint job =
        context.footprint(
            Stream.concat(InputSpec.paths(from, asked).stream(), Stream.ofNullable(codesOf))
                .toList());
    Output output = to.check(job);
    StoredCodes codes = codesOf == null ? null : StoredCodes.of(context.spark(), codesOf);
    context.step("opening the input");
    Input input = codes == null ? from.open(context, null) : codes.open(context, from);
    Input second =
        asked == null
            ? null
            : asked.open(context, codes == null ? input.layout() : codes.saved().expected());

    Input.requireFlagsUsed(input, second);
    List<Input> inputs = Stream.of(input, second).filter(Objects::nonNull).toList();
    inputs.forEach(job::add);
    input.requireRows();
    inputs.forEach(Input::requireValidRows);
    output.requireRoomForCells("Write CSV or Parquet");
    NamedRows among = NamedRows.of(input, NamedRows.Use.NAME);
    NamedRows asking =
        second == null
            ? among
            : NamedRows.of(
                second, second.askedCols().isEmpty() ? NamedRows.Use.SHOW : NamedRows.Use.NAME);
    Dataset<Row> queries = second == null ? null : named(asking, false, null);
    Dataset<Row> table = named(among, projection != null && projection.usesLabels(), codes);
    context.step("reading the rows");
    if (projection != null) {
      stage.setProjection(
          projection.estimator(input, "features", input.labelCol().isPresent() ? "label" : null));
    }
    if (codes != null) {
      stage.setQuantizer(codes.model());
    }
    NearestNeighborsModel model = stage.fit(table);
    Dataset<Row> found = null;
    try (Replacement results = new Replacement()) {
      context.step("searching");
      found = among.asWritten(asking.asWritten(pairs(model, queries), "query"), "neighbor");
      boolean byRadius = model.isDefined(model.radius());
      if (byRadius) {
        // So that counting the pairs takes no second search.
        found.persist(StorageLevel.DISK_ONLY());
      }
      Dataset<Row> whole =
          among.addKept(asking.addKept(found, "query", ""), "neighbor", "neighbor_");
      output.write(results, whole, List.of(), Optional.empty());
      inputs.forEach(each -> results.afterwards(each::report));
      RejectedRows rejected = new RejectedRows(job, results, output.path(), to.overwrite());
      rejected.save(input, "");
      if (second != null) {
        rejected.save(second, ".queries");
      }
      results.commit();
      long rows = input.count();
      long queried = second == null ? rows : second.count();
      long pairs =
          byRadius
              ? found.count()
              : queried * Math.min(model.getNumNeighbors(), second == null ? rows - 1 : rows);
      context
          .console()
          .result(
              Phrases.format(
                  "Wrote %,d pairs for %,d queries among %,d rows.", pairs, queried, rows));
      if (codes != null) {
        context
            .console()
            .result(
                "The distances are "
                    + model.getMetric()
                    + " estimates from codes. 'lowdim evaluate --model' on the original rows measures their recall.");
      }
      if (model.isDefined(model.targetRecall())) {
        context.console().result(model.searchSummary());
      }
      if (model.isDefined(model.projection())) {
        context.step("measuring recall");
        context
            .console()
            .result(
                Phrases.format(
                    "Recall@%d is %.3f on a sample of the queries, from %,d candidates each. It grows with %s and --candidates.",
                    model.getNumNeighbors(),
                    queries == null ? model.selfRecall() : model.recall(queries),
                    model.getNumCandidates(),
                    projection.codes() == null ? "--k" : "the size of the codes"));
      }
    } finally {
      Optional.ofNullable(found).ifPresent(Dataset::unpersist);
      model.release();
      if (codes != null) {
        codes.model().release();
      }
    }
  }

  private Dataset<Row> pairs(NearestNeighborsModel model, Dataset<Row> queries) {
    if (model.isDefined(model.radius())) {
      return (queries == null ? model.graph() : model.radiusJoin(queries)).orderBy("query", "rank");
    }
    return queries == null ? model.selfJoin() : model.join(queries);
  }

  /** The rows under the column names that the stage takes by default. The codes may be null. */
  private Dataset<Row> named(NamedRows named, boolean withLabels, StoredCodes codes) {
    Input input = named.input();
    Dataset<Row> rows = named.rows();
    List<Column> columns = new ArrayList<>(List.of(named.sortable().as("id")));
    columns.add(
        codes == null
            ? Columns.named(input.featuresCol()).as("features")
            : codes.codes(input, from.path(), Columns.named(named.column())).as(Columns.PROJECTED));
    if (withLabels) {
      columns.add(ClassNames.asNumbers(rows, input.labelCol().orElseThrow()).as("label"));
    }
    return rows.select(columns.toArray(Column[]::new));
  }
}
