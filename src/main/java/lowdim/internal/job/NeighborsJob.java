package lowdim.internal.job;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.ml.storage.Replacement;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.storage.StorageLevel;

/**
 * Writes each row's nearest neighbours, or the graph of all pairs within a radius.
 *
 * @param asked the queries, or null to search for each row among the others
 * @param originals the rows that re-rank stored codes, or null
 * @param stage the search, with its default columns and no projection
 * @param projection that of the shortlist, or null for an exact search
 * @param codesOf the folder of the quantizer whose codes the input holds, or null if it holds rows
 */
public record NeighborsJob(
    InputSpec from,
    InputSpec asked,
    InputSpec originals,
    OutputSpec to,
    NearestNeighbors stage,
    FitSpec projection,
    String codesOf) {

  public void run(JobContext context) {
    Footprint job =
        context.footprint(
            Stream.concat(
                    InputSpec.paths(from, asked, originals).stream(), Stream.ofNullable(codesOf))
                .toList());
    Output output = to.check(job);
    StoredCodes codes = codesOf == null ? null : StoredCodes.of(context.spark(), codesOf);
    context.step("opening the input");
    NeighborInputs inputs = NeighborInputs.open(context, from, asked, originals, codes);
    inputs.all().forEach(job::add);
    output.requireRoomForCells("Write CSV or Parquet");
    Input input = inputs.among().input();
    Dataset<Row> table = inputs.table(stage, projection != null && projection.usesLabels());
    Dataset<Row> queries = inputs.queries();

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
      found = pairs(model, queries, inputs.vectors());
      boolean counted = model.isDefined(model.radius()) || !model.getWithinCol().isEmpty();
      if (counted) {
        // So that counting the pairs takes no second search.
        found.persist(StorageLevel.DISK_ONLY());
      }
      output.write(results, inputs.asWritten(found), List.of(), Optional.empty());
      inputs.report(results, new RejectedRows(job, results, output.path(), to.overwrite()));
      results.commit();

      long rows = input.count();
      long queried = asked == null ? rows : inputs.asking().input().count();
      long pairs =
          counted
              ? found.count()
              : queried * Math.min(model.getNumNeighbors(), asked == null ? rows - 1 : rows);
      context
          .console()
          .result(
              Phrases.format(
                  "Wrote %,d pairs for %,d queries among %,d rows.", pairs, queried, rows));
      long unanswered =
          counted && !model.isDefined(model.radius())
              ? queried - found.where("rank = 1").count()
              : 0;
      if (unanswered > 0) {
        context
            .console()
            .result(
                Phrases.format(
                    "No row shares the value of --within with %,d of the queries, so those have no pair.",
                    unanswered));
      }
      describe(context, model, queries);
    } finally {
      Optional.ofNullable(found).ifPresent(Dataset::unpersist);
      model.release();
      if (codes != null) {
        codes.model().release();
      }
    }
  }

  /** Both tables may be null. */
  private static Dataset<Row> pairs(
      NearestNeighborsModel model, Dataset<Row> queries, Dataset<Row> vectors) {
    if (model.isDefined(model.radius())) {
      return (queries == null ? model.graph() : model.radiusJoin(queries)).orderBy("query", "rank");
    }
    if (vectors != null) {
      return queries == null ? model.selfJoin(vectors) : model.join(queries, vectors);
    }
    return queries == null ? model.selfJoin() : model.join(queries);
  }

  /** Says how far the pairs can be trusted. */
  private void describe(JobContext context, NearestNeighborsModel model, Dataset<Row> queries) {
    Console console = context.console();
    if (codesOf != null && originals == null) {
      console.result(
          "The distances are "
              + model.getMetric()
              + " estimates from codes. 'lowdim evaluate --model' on the original rows measures their recall.");
    }
    if (model.isDefined(model.targetRecall())) {
      console.result(model.searchSummary());
    } else if (originals != null) {
      console.result(
          Phrases.format(
              "The distances are true ones, to the best of %,d candidates for each query. Give --recall to measure and tune how many neighbours those hold.",
              Math.max(model.getNumNeighbors(), model.getNumCandidates())));
    }
    if (model.isDefined(model.projection())) {
      context.step("measuring recall");
      console.result(
          Phrases.format(
              "Recall@%d is %.3f on a sample of the queries, from %,d candidates each. It grows with %s and --candidates.",
              model.getNumNeighbors(),
              queries == null ? model.selfRecall() : model.recall(queries),
              model.getNumCandidates(),
              projection.codes() == null ? "--k" : "the size of the codes"));
    }
  }
}
