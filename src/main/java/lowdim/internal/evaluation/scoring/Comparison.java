package lowdim.internal.evaluation.scoring;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.KeptShare.Outcome;

/** One classifier's predictions for the same rows, without and with compression. */
public final class Comparison {
  /** One class is harmed if it is shown to keep less than this share of its recall. */
  private static final double CLASS_SHARE = 0.8;

  /** Every class is tested, so a false alarm must be rare. */
  private static final double CLASS_Z = 3;

  /** A row's class, the predictions for it, and its cluster, which is null without groups. */
  public record Cell(int label, int before, int after, KeptShare.Cluster cluster) {}

  private final Map<Cell, Long> cells = new HashMap<>();
  private final Confusion baseline = new Confusion();

  /** The scores of all rows, copies included, as the tables print them. */
  private final Confusion allBefore = new Confusion();

  private final Confusion allAfter = new Confusion();

  /** So many rows, of which only the independent ones count in a bound. */
  public void add(Cell cell, long rows, long independent) {
    allBefore.add(cell.label, cell.before, rows);
    allAfter.add(cell.label, cell.after, rows);
    if (independent > 0) {
      cells.merge(cell, independent, Long::sum);
      baseline.add(cell.label, cell.before, independent);
    }
  }

  /** The scores without compression. */
  public Confusion baseline() {
    return baseline;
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
    return KeptShare.ofScores(
        cells.entrySet().stream()
            .map(
                it ->
                    new Outcome(
                        after.test(it.getKey()) ? 1 : 0,
                        before.test(it.getKey()) ? 1 : 0,
                        it.getValue(),
                        it.getKey().cluster)));
  }
}
