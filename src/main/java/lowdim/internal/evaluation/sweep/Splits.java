package lowdim.internal.evaluation.sweep;

import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The input, ready for trials.
 *
 * @param folds one, unless there is cross-validation. No row is scored in two
 * @param labels the classes as the user wrote them, by class number; empty without a label
 * @param classRows the input's rows of each class
 * @param testRows all that were held out, of which some or all are scored
 * @param valueBytes what a feature takes in the input
 * @param bytesPerRow what a row takes in it, on average
 * @param nonZeros those of a row, on average
 */
record Splits(
    List<Holdout> folds,
    ScoredRows scored,
    List<String> labels,
    Map<Integer, Long> classRows,
    long testRows,
    int valueBytes,
    long bytesPerRow,
    double nonZeros) {
  Holdout first() {
    return folds.get(0);
  }

  int width() {
    return first().features().width();
  }

  String labelCol() {
    return labels.isEmpty() ? null : Holdout.LABEL;
  }

  Splits forValidation(int maxRows) {
    List<Holdout> fold = List.of(first().forValidation(maxRows));
    ScoredRows rows = ScoredRows.of(fold, false, Set.of());
    return new Splits(
        fold, rows, labels, classRows, rows.all().size(), valueBytes, bytesPerRow, nonZeros);
  }
}
