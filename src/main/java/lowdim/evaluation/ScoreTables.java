package lowdim.evaluation;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.evaluation.report.FlatResults;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.sweep.Measurements;
import lowdim.internal.evaluation.sweep.ScoredRows;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/**
 * The two result tables of a {@link CompressionEvaluationModel}: the summary, and the recall of
 * each class. They are held on the driver and saved as text.
 */
final class ScoreTables implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final StructType SUMMARY =
      StructType.fromDDL(
          "classifier string, features string, dimensions int, accuracy double, accuracyLow double,"
              + " accuracyHigh double, macroF1 double, testRows long, majorityRate double, nullRows long,"
              + " bytesPerRow long, regParam double, accuracyKept double, accuracyKeptLow double,"
              + " macroF1Kept double, macroF1KeptLow double, verdict string, reason string");
  private static final StructType CLASSES =
      StructType.fromDDL(
          "classifier string, features string, label string, testRows long, recall double");

  /** The numbers of each row that a model without these tables saved. */
  private static final int PLAIN_SCORES = 5;

  private static final String PRESENT = "=";

  /** The cells of all rows in turn. Null is empty, and any other value follows {@link #PRESENT}. */
  private final ArrayList<String> summary = new ArrayList<>();

  private final ArrayList<String> classes = new ArrayList<>();

  /**
   * One row of the summary, with the cells of the verdict at its end, and one row for each class.
   */
  void add(
      Classifier classifier,
      String side,
      Measurements found,
      ScoredRows scored,
      long nullRows,
      List<Object> verdict) {
    Confusion scores = scored.confusion(found.predictions.get(classifier));
    addSummary(
        ListUtils.union(
            Arrays.asList(
                classifier.label(),
                side,
                found.outputs,
                scores.accuracy(),
                scores.interval()[0],
                scores.interval()[1],
                scores.macroF1(),
                scores.rows(),
                scores.majorityRate(),
                nullRows,
                found.bytesPerRow,
                classifier == Classifier.SVM ? found.regParam : null),
            verdict));
    List<String> labels = scored.labels();
    Map<Integer, Double> recalls = scores.accuracyByClass();
    scores
        .rowsByClass()
        .forEach(
            (label, rows) ->
                add(
                    classes,
                    CLASSES,
                    List.of(
                        classifier.label(), side, labels.get(label), rows, recalls.get(label))));
  }

  /** The columns that are left out at the end are null. */
  private void addSummary(List<Object> cells) {
    add(summary, SUMMARY, cells);
  }

  /** A row for a compressed column that has no scores, and so no verdict to go by. */
  void addUnscored(Classifier classifier, int width, String reason) {
    List<Object> cells =
        new ArrayList<>(List.of(classifier.label(), PairedClassifiers.COMPRESSED, width));
    cells.addAll(Collections.nCopies(SUMMARY.fieldIndex("verdict") - cells.size(), null));
    Collections.addAll(cells, Verdict.INCONCLUSIVE.label(), reason);
    addSummary(cells);
  }

  private static void add(List<String> table, StructType schema, List<Object> cells) {
    for (int c = 0; c < schema.size(); c++) {
      table.add(c >= cells.size() || cells.get(c) == null ? "" : PRESENT + cells.get(c));
    }
  }

  Dataset<Row> summary(SparkSession spark) {
    return table(spark, summary, SUMMARY);
  }

  Dataset<Row> classes(SparkSession spark) {
    return table(spark, classes, CLASSES);
  }

  private static Dataset<Row> table(SparkSession spark, List<String> cells, StructType schema) {
    List<String> texts =
        cells.stream()
            .map(cell -> cell.isEmpty() ? null : cell.substring(PRESENT.length()))
            .toList();
    return spark.createDataFrame(
        ListUtils.partition(texts, schema.size()).stream()
            .map(row -> FlatResults.row(row, schema))
            .toList(),
        schema);
  }

  ModelState addTo(ModelState state) {
    ModelState more = state.with("summary", summary.toArray(String[]::new));
    return classes.isEmpty() ? more : more.with("classSummary", classes.toArray(String[]::new));
  }

  static ScoreTables load(ModelState state, PairedClassifiers paired) {
    ScoreTables tables = new ScoreTables();
    if (state.has("classSummary")) {
      Collections.addAll(tables.classes, state.texts("classSummary"));
    }
    if (state.has("summary")) {
      Collections.addAll(tables.summary, state.texts("summary"));
      return tables;
    }
    Iterator<double[]> rows =
        Arrays.asList(Matrices.rows(state.numbers("scores"), PLAIN_SCORES)).iterator();
    for (Classifier classifier : paired.classifiers()) {
      for (String side : PairedClassifiers.SIDES) {
        double[] row = rows.next();
        tables.addSummary(
            List.of(
                classifier.label(),
                side,
                paired.width(side),
                row[0],
                row[1],
                row[2],
                row[3],
                (long) row[4]));
      }
    }
    return tables;
  }
}
