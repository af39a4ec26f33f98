package lowdim.evaluation;

import static lowdim.evaluation.PairedClassifiers.COMPRESSED;
import static lowdim.evaluation.PairedClassifiers.ORIGINAL;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.evaluation.sweep.ExampleReader;
import lowdim.internal.evaluation.sweep.Holdout;
import lowdim.internal.evaluation.sweep.Measurements;
import lowdim.internal.evaluation.sweep.PairedComparison;
import lowdim.internal.evaluation.sweep.Resources;
import lowdim.internal.evaluation.sweep.ScoredRows;
import lowdim.internal.evaluation.sweep.Splits;
import lowdim.internal.evaluation.sweep.SweepInput;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.evaluation.sweep.TrialRunner;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Scores a compressed column beside its original with each of the {@link PairedClassifiers}, and
 * gives a verdict by the same rules as {@link CompressionSelector}.
 */
final class PairedScoring {
  /** The answers for so many rows fit on the driver. */
  private static final int MOST_SCORED = 200_000;

  private static final VerdictRule.Remedies REMEDIES =
      new VerdictRule.Remedies(
          "Give more rows, raise testFraction, or call evaluate on more fresh rows.",
          "Check labelCol.",
          "Call evaluate on rows that the model was not fitted on.",
          "Call evaluate on rows from other sources.",
          "Compress to another size, or with another method.");

  final SweepPlan plan;

  /** Less the rows that a projection gave null. */
  final SweepInput input;

  private final double target;
  private final Optional<Leak> leak;

  /** The number of those rows, by their label, which may be null too. */
  private final List<Row> nulls;

  PairedScoring(
      CompressionEvaluationParams params,
      long seed,
      String originalCol,
      String compressedCol,
      Dataset<?> rows) {
    target = params.getTargetAccuracy();
    plan =
        new SweepPlan(
            new CompressionSelector()
                .setLabelCol(params.getLabelCol())
                .setClassifiers(params.getClassifiers())
                .setNumNeighbors(params.getNumNeighbors())
                .setTestFraction(params.getTestFraction())
                .setMaxTestRows(MOST_SCORED)
                .setSeed(seed),
            mention ->
                params.hasParam(mention)
                    ? mention
                    : "CompressionSelector's " + SweepPlan.AS_PARAMS.apply(mention),
            List.of());
    Column isNull = Columns.named(compressedCol).isNull();
    input =
        SweepInput.of(
            rows.where(functions.not(isNull)),
            originalCol,
            params.getLabelCol(),
            "",
            compressedCol);
    if (input.table().isEmpty()) {
      throw BadInputException.of(
          "No row has a value in the column '%s'. Give a table with rows that could be compressed.",
          compressedCol);
    }
    nulls =
        rows.where(isNull)
            .groupBy(Columns.named(params.getLabelCol()).cast(DataTypes.StringType))
            .count()
            .collectAsList();
    leak = Leak.in(rows, originalCol, compressedCol);
  }

  /**
   * A column that was learnt from the features of these rows is scored by a new fit on the training
   * rows alone.
   */
  ScoreTables ofHeldOut(PairedClassifiers paired, Splits data) {
    Estimator<?> again = leak.map(Leak::again).orElse(null);
    Measurements compressed =
        again == null
            ? measure(paired, COMPRESSED, data.first())
            : new TrialRunner(data, plan, step -> {})
                .measure("", (Estimator<?>) again.set("inputCol", Holdout.FEATURES));
    return tables(
        paired,
        data.scored(),
        data.first(),
        compressed,
        again == null ? leak : Optional.empty(),
        true);
  }

  ScoreTables ofAll(PairedClassifiers paired) {
    try (Resources resources = new Resources()) {
      ExampleReader reader = new ExampleReader(plan, resources, paired.labels());
      JavaRDD<Example> rows = reader.read(input, paired.width(ORIGINAL));
      SparkSession spark = input.table().sparkSession();
      JavaRDD<Example> train = paired.trainingRows().orElse(rows.filter(row -> false));
      Holdout fold =
          new Holdout(
              spark,
              train,
              Example.sample(rows, (double) MOST_SCORED / rows.count()),
              paired.width(ORIGINAL),
              train.count());
      ScoredRows scored = ScoredRows.of(plan, List.of(fold), false, reader.labels(), rows);
      paired.trainedByClass().forEach(scored::addUnread);
      Optional<Double> repeated = paired.shareTrainedOn(rows);
      repeated.ifPresent(scored::assumeRepeated);
      return tables(
          paired, scored, fold, measure(paired, COMPRESSED, fold), leak, repeated.isPresent());
    }
  }

  private static Measurements measure(PairedClassifiers paired, String side, Holdout fold) {
    return paired.measure(side, side.equals(ORIGINAL) ? fold : fold.compressed());
  }

  /** With a leak, the compressed column gets its reason in the place of scores. */
  private ScoreTables tables(
      PairedClassifiers paired,
      ScoredRows scored,
      Holdout fold,
      Measurements compressed,
      Optional<Leak> leak,
      boolean withVerdict) {
    Measurements original = measure(paired, ORIGINAL, fold);
    original.bytesPerRow = Splits.Sizes.of(fold.test(), input.valueBytes()).bytes();
    compressed.bytesPerRow =
        Splits.Sizes.of(
                fold.compressed().test(),
                SweepInput.valueBytes(input.table(), input.compressedCol()))
            .bytes();
    nulls.stream()
        .filter(row -> !row.isNullAt(0))
        .forEach(row -> scored.addUnread(row.getString(0), row.getLong(1)));
    long nullRows = nulls.stream().mapToLong(row -> row.getLong(1)).sum();
    ScoreTables tables = new ScoreTables();
    for (Classifier classifier : paired.classifiers()) {
      tables.add(classifier, ORIGINAL, original, scored, nullRows, List.of());
      if (leak.isPresent()) {
        tables.addUnscored(classifier, compressed.outputs, leak.get().reason());
        continue;
      }
      PairedComparison comparison =
          new PairedComparison(
              scored,
              new PairedComparison.Target(List.of(classifier), target, null, SizeGoal.BYTES, 0),
              original,
              REMEDIES);
      Evidence evidence = comparison.evidence(compressed);
      List<Object> cells = new ArrayList<>();
      evidence
          .measures()
          .forEach(it -> Collections.addAll(cells, it.kept().value(), it.kept().low()));
      if (withVerdict) {
        VerdictRule.Ruling ruling =
            comparison
                .rule()
                .rule(
                    List.of(
                        new VerdictRule.Contender(
                            "the compressed column", compressed.bytesPerRow, evidence)),
                    false);
        List<String> sentences = comparison.caveats();
        sentences.add(
            0,
            ruling.text()
                + (nullRows == 0
                    ? ""
                    : " This leaves out "
                        + Phrases.count(nullRows, "row")
                        + " whose compressed column is null."));
        Collections.addAll(cells, ruling.verdict().label(), String.join(" ", sentences));
      }
      tables.add(classifier, COMPRESSED, compressed, scored, nullRows, cells);
    }
    return tables;
  }
}
