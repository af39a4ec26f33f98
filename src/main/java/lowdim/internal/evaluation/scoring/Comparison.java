package lowdim.internal.evaluation.scoring;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.KeptShare.Outcome;

/** What one classifier said of the same rows without and with compression. */
public final class Comparison {
  /** One class is harmed if it is shown to keep less than this share of its recall. */
  private static final double CLASS_SHARE = 0.8;

  /** Every class is tested, so a false alarm must be rare. */
  private static final double CLASS_Z = 3;

  /** A row's class, and the predictions for it. */
  record Cell(int label, int before, int after) {}

  private final Map<Cell, Long> cells = new HashMap<>();
  private final Confusion baseline = new Confusion();

  /** The scores of all rows, copies included, as the tables print them. */
  private final Confusion allBefore = new Confusion();

  private final Confusion allAfter = new Confusion();

  /** So many rows, of which only the independent ones count in a bound. */
  public void add(int label, int before, int after, long rows, long independent) {
    allBefore.add(label, before, rows);
    allAfter.add(label, after, rows);
    if (independent > 0) {
      cells.merge(new Cell(label, before, after), independent, Long::sum);
      baseline.add(label, before, independent);
    }
  }

  /** The scores without compression. */
  public Confusion baseline() {
    return baseline;
  }

  /** That of a compression which changed no prediction. */
  public Comparison lossless() {
    Comparison same = new Comparison();
    cells.forEach((cell, rows) -> same.add(cell.label, cell.before, cell.before, rows, rows));
    return same;
  }

  /** Whether the baseline is shown to be more accurate than always naming the largest class. */
  public boolean beatsLargestClass() {
    if (cells.isEmpty()) {
      return false;
    }
    int largest = baseline.largestClass();
    return kept(cells, cell -> cell.label == cell.before, cell -> cell.label == largest).shows(1);
  }

  public Evidence evidence(Classifier classifier, double target, List<String> labels) {
    String name = "the " + classifier.title();
    Evidence.Measure accuracy =
        new Evidence.Measure("accuracy", name + " accuracy", recall(cells), target);
    Evidence.Measure macroF1 =
        new Evidence.Measure(
            "macroF1", name + " macro F1", KeptMacroF1.of(cells, baseline.rowsByClass()), target);
    return new Evidence(List.of(), harmedClass(classifier, target, labels).orElse(null))
        .and(Evidence.of(accuracy, keptOfAll(Confusion::accuracy)))
        .and(Evidence.of(macroF1, keptOfAll(Confusion::macroF1)));
  }

  private double keptOfAll(ToDoubleFunction<Confusion> score) {
    return allBefore.correct() == 0
        ? 1
        : score.applyAsDouble(allAfter) / score.applyAsDouble(allBefore);
  }

  /** Among many classes, macro F1 hardly moves when one is lost. */
  private Optional<String> harmedClass(Classifier classifier, double target, List<String> labels) {
    Map<Integer, Map<Cell, Long>> byClass = new TreeMap<>();
    cells.forEach(
        (cell, rows) ->
            byClass.computeIfAbsent(cell.label, unused -> new HashMap<>()).put(cell, rows));
    return byClass.entrySet().stream()
        .filter(
            it ->
                recall(it.getValue())
                    .refutes(
                        Math.min(CLASS_SHARE, CLASS_SHARE * target / VerdictRule.ACCURACY_TARGET),
                        CLASS_Z))
        .min(Comparator.comparingDouble(it -> recall(it.getValue()).value()))
        .map(
            it ->
                Phrases.format(
                    "kept only %s of the %s recall of the class %s",
                    Phrases.percent(recall(it.getValue()).value()),
                    classifier.title(),
                    Phrases.quoted(labels.get(it.getKey()))));
  }

  private static KeptShare recall(Map<Cell, Long> cells) {
    return kept(cells, cell -> cell.label == cell.after, cell -> cell.label == cell.before);
  }

  private static KeptShare kept(
      Map<Cell, Long> cells, Predicate<Cell> after, Predicate<Cell> before) {
    long[] counts = new long[4];
    cells.forEach(
        (cell, rows) -> counts[(after.test(cell) ? 2 : 0) + (before.test(cell) ? 1 : 0)] += rows);
    return KeptShare.ofScores(
        IntStream.range(0, 4).mapToObj(i -> new Outcome(i >> 1, i & 1, counts[i])));
  }
}
