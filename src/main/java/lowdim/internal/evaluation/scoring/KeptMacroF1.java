package lowdim.internal.evaluation.scoring;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import lowdim.internal.evaluation.scoring.Comparison.Cell;
import lowdim.internal.evaluation.scoring.KeptShare.Outcome;

/**
 * The share of macro F1 that a compression keeps. {@link KeptShare} can bound only a mean over
 * rows, so macro F1 is replaced by its first-order expansion, a mean in which a row of a rare class
 * weighs more. Classes too small for an F1 of their own are pooled, and the pool counts as much as
 * they would together.
 */
final class KeptMacroF1 {

  private static final int RARE = 0;

  private final Map<Cell, Long> cells;
  private final Map<Integer, Integer> groups = new HashMap<>();
  private final double[] weights;
  private final long[] groupRows;
  private final long rows;

  private KeptMacroF1(Map<Cell, Long> cells, Map<Integer, Long> rowsByClass) {
    this.cells = cells;
    rows = rowsByClass.values().stream().mapToLong(count -> count).sum();
    weights =
        new double
            [1
                + (int)
                    rowsByClass.values().stream()
                        .filter(count -> count >= VerdictRule.CLASS_ROWS)
                        .count()];
    groupRows = new long[weights.length];
    int next = RARE + 1;
    for (Map.Entry<Integer, Long> it : rowsByClass.entrySet()) {
      int group = it.getValue() < VerdictRule.CLASS_ROWS ? RARE : next++;
      groups.put(it.getKey(), group);
      weights[group] += 1.0 / rowsByClass.size();
      groupRows[group] += it.getValue();
    }
  }

  static KeptShare of(Map<Cell, Long> cells, Map<Integer, Long> rowsByClass) {
    return new KeptShare(new KeptMacroF1(cells, rowsByClass).outcomes());
  }

  private List<Outcome> outcomes() {
    Side before = new Side(Cell::before);
    Side after = new Side(Cell::after);
    List<Outcome> outcomes = new ArrayList<>();
    cells.forEach(
        (cell, count) ->
            outcomes.add(
                new Outcome(after.score(cell), before.score(cell), count, cell.cluster())));
    for (int group = 0; group < weights.length; group++) {
      if (groupRows[group] > VerdictRule.STRAY_ROWS || before.f1[group] > 0) {
        outcomes.add(new Outcome(after.worst(group), before.hit(group), 0));
        outcomes.add(new Outcome(after.hit(group), before.worst(group), 0));
      }
    }
    return outcomes;
  }

  /** The predictions with, or those without, compression. */
  private final class Side {
    final ToIntFunction<Cell> prediction;
    final double[] f1 = new double[weights.length];

    /** How much a row that belongs to the group, or is assigned to it, moves the macro F1. */
    final double[] leverage = new double[weights.length];

    double macro;

    Side(ToIntFunction<Cell> prediction) {
      this.prediction = prediction;
      double[] involved = Arrays.stream(groupRows).asDoubleStream().toArray();
      cells.forEach(
          (cell, count) -> {
            Integer group = groups.get(prediction.applyAsInt(cell));
            if (group != null) {
              involved[group] += (double) count;
              f1[group] += prediction.applyAsInt(cell) == cell.label() ? 2.0 * count : 0;
            }
          });
      for (int group = 0; group < weights.length; group++) {
        if (involved[group] > 0) {
          f1[group] /= involved[group];
          leverage[group] = weights[group] * rows / involved[group];
          macro += weights[group] * f1[group];
        }
      }
    }

    double score(Cell cell) {
      int said = prediction.applyAsInt(cell);
      int group = groups.get(cell.label());
      return said == cell.label()
          ? hit(group)
          : macro - cost(group) - (groups.containsKey(said) ? cost(groups.get(said)) : 0);
    }

    double hit(int group) {
      return macro + 2 * (1 - f1[group]) * leverage[group];
    }

    /** For a row of the group that is assigned to the class where it does most harm. */
    double worst(int group) {
      return macro
          - cost(group)
          - IntStream.range(0, weights.length)
              .filter(other -> other != group)
              .mapToDouble(this::cost)
              .max()
              .orElse(0);
    }

    private double cost(int group) {
      return f1[group] * leverage[group];
    }
  }
}
