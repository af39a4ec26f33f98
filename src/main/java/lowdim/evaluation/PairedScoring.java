package lowdim.evaluation;

import static lowdim.evaluation.PairedClassifiers.COMPRESSED;
import static lowdim.evaluation.PairedClassifiers.ORIGINAL;
import static lowdim.evaluation.PairedClassifiers.SIDES;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Comparison;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.ml.columns.ClassNames;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import scala.Tuple2;

/** Scores {@link PairedClassifiers} on some rows, and judges the compressed column for each. */
final class PairedScoring {
  private static final VerdictRule.Remedies REMEDIES =
      new VerdictRule.Remedies(
          "Give more rows, raise testFraction, or call evaluate on more fresh rows.",
          "Check labelCol.",
          "Call evaluate on rows that the model was not fitted on.",
          "Compress to another size, or with another method.");

  private final PairedClassifiers paired;
  private final ClassNames labels;
  private final long nullRows;

  /**
   * By a row's class and each model's prediction: the rows, and how many of them count in a bound.
   */
  private final Map<List<Integer>, long[]> counts;

  private final Map<String, Long> bytes = new HashMap<>();

  /** Null if the model cannot tell. */
  private final Double repeated;

  /** The rows of each class that were not scored: those of the training, and the null ones. */
  private final Map<Integer, Long> unscored;

  private final int nearCopies;

  /**
   * @param rows cached, with the {@link PairedClassifiers#columns}
   * @param near the ids of those that nearly copy a training row
   */
  PairedScoring(PairedClassifiers paired, Dataset<Row> rows, Dataset<Row> nulls, Set<Long> near) {
    nearCopies = near.size();
    this.paired = paired;
    nullRows = nulls.count();
    Dataset<Row> lost = nulls.na().drop(new String[] {PairedClassifiers.LABEL});
    labels =
        paired
            .labels()
            .plus(ClassNames.of(rows, PairedClassifiers.LABEL))
            .plus(ClassNames.of(lost, PairedClassifiers.LABEL));
    unscored = PairedClassifiers.rowsByClass(lost, labels);
    paired.trainedByClass().forEach((label, count) -> unscored.merge(label, count, Long::sum));
    counts =
        paired
            .predictions(rows, labels)
            .mapToPair(row -> new Tuple2<>(row, 1L))
            .reduceByKey(Long::sum)
            .mapToPair(
                copies ->
                    new Tuple2<>(
                        copies._1()._2(),
                        new long[] {copies._2(), near.contains(copies._1()._1()) ? 0 : 1}))
            .reduceByKey((a, b) -> new long[] {a[0] + b[0], a[1] + b[1]})
            .collectAsMap();
    if (counts.isEmpty()) {
      throw new BadInputException(
          "There is no row to score. Evaluate on a table with rows whose compressed column is not null.");
    }
    for (String side : SIDES) {
      int valueBytes =
          rows.schema().apply(side).dataType() instanceof ArrayType array
              ? array.elementType().defaultSize()
              : Double.BYTES;
      bytes.put(
          side,
          Math.round(
              paired
                  .column(side)
                  .points(rows)
                  .mapToDouble(row -> row.storedBytes(valueBytes))
                  .mean()));
    }
    repeated = paired.shareTrainedOn(rows);
  }

  /** With a leak, the compressed column gets its reason in the place of scores. */
  ScoreTables tables(double target, Optional<Leak> leak) {
    ScoreTables tables = new ScoreTables();
    int position = 1;
    for (Classifier classifier : paired.classifiers()) {
      for (String side : SIDES) {
        int own = position++;
        if (side.equals(COMPRESSED) && leak.isPresent()) {
          tables.addUnscored(classifier, paired.width(side), leak.get().reason());
          continue;
        }
        Confusion scores = new Confusion();
        counts.forEach((cell, rows) -> scores.add(cell.get(0), cell.get(own), rows[0]));
        List<Object> cells =
            new ArrayList<>(
                Arrays.asList(
                    classifier.label(),
                    side,
                    paired.width(side),
                    scores.accuracy(),
                    scores.interval()[0],
                    scores.interval()[1],
                    scores.macroF1(),
                    scores.rows(),
                    scores.majorityRate(),
                    nullRows,
                    bytes.get(side),
                    paired.regParam(classifier, side)));
        if (side.equals(COMPRESSED)) {
          Comparison comparison = new Comparison();
          counts.forEach(
              (cell, rows) ->
                  comparison.add(cell.get(0), cell.get(own - 1), cell.get(own), rows[0], rows[1]));
          addVerdict(cells, classifier, comparison, target);
        }
        tables.addSummary(cells);
        Map<Integer, Double> recalls = scores.accuracyByClass();
        scores
            .rowsByClass()
            .forEach(
                (label, rows) ->
                    tables.addClass(
                        List.of(
                            classifier.label(),
                            side,
                            labels.names().get(label),
                            rows,
                            recalls.get(label))));
      }
    }
    return tables;
  }

  private void addVerdict(
      List<Object> cells, Classifier classifier, Comparison comparison, double target) {
    Evidence evidence = comparison.evidence(classifier, target, labels.names());
    evidence
        .measures()
        .forEach(it -> Collections.addAll(cells, it.kept().value(), it.kept().low()));
    if (repeated == null) {
      return;
    }
    Set<Integer> tested = comparison.baseline().rowsByClass().keySet();
    List<String> untested =
        unscored.keySet().stream()
            .filter(
                label -> unscored.get(label) > VerdictRule.STRAY_ROWS && !tested.contains(label))
            .map(labels.names()::get)
            .toList();
    VerdictRule.Ruling ruling =
        new VerdictRule(
                bytes.get(ORIGINAL),
                comparison.lossless().evidence(classifier, target, labels.names()),
                repeated,
                (double) nearCopies / Math.max(1, nearCopies + comparison.baseline().rows()),
                REMEDIES)
            .requireUseful(classifier, comparison)
            .requireTested(untested, labels.size())
            .rule(
                List.of(
                    new VerdictRule.Contender(
                        "the compressed column", bytes.get(COMPRESSED), evidence)),
                false);
    String leftOut =
        nullRows == 0
            ? ""
            : " This leaves out "
                + Phrases.count(nullRows, "row")
                + " whose compressed column is null.";
    Collections.addAll(
        cells,
        ruling.verdict().label(),
        ruling.text()
            + leftOut
            + (nearCopies == 0
                ? ""
                : " The bounds leave out "
                    + Phrases.count(nearCopies, "test row")
                    + " that a training row nearly repeats.")
            + (untested.isEmpty() || ruling.verdict() != Verdict.USE
                ? ""
                : " It says nothing of the classes without a test row: "
                    + Phrases.list(untested)
                    + "."));
  }
}
