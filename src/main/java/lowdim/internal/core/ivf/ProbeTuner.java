package lowdim.internal.core.ivf;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Matrices;

/**
 * Finds the cheapest {@link ProbeRule} that reaches a target recall on sampled queries.
 *
 * @param fewestRows the least number of rows that a query must be compared with
 */
public record ProbeTuner(double target, int fewestRows) {
  /** The sample's recall must pass the target by this many standard errors. */
  private static final double MARGIN = 2.5;

  /**
   * What a probing does for some queries.
   *
   * @param probes the mean number of cells for a query
   * @param candidates the mean number of rows in them
   * @param pairs the true neighbours of all the queries
   * @param found those among them whose cells are probed
   */
  public record Outcome(int queries, double probes, double candidates, long pairs, long found) {
    public static Outcome of(ProbeRule probing, List<TuningQuery> answers) {
      double probes = 0;
      double candidates = 0;
      long found = 0;
      for (TuningQuery answer : answers) {
        int[] cells = probing.cells(answer.query(), answer.cellRows());
        Arrays.sort(cells);
        probes += cells.length;
        candidates += (double) ProbeRule.rows(cells, answer.cellRows());
        found += answer.found(cell -> Arrays.binarySearch(cells, cell) >= 0);
      }
      return new Outcome(
          answers.size(),
          probes / answers.size(),
          candidates / answers.size(),
          answers.stream().mapToLong(TuningQuery::pairs).sum(),
          found);
    }

    /** NaN if there was nothing to find. */
    public double recall() {
      return (double) found / pairs;
    }
  }

  /** Whether enough of these queries have neighbours to vouch for the target. */
  public boolean canVouch(List<TuningQuery> answers) {
    return canVouch(withPairs(answers).size(), target);
  }

  /** By the rule of three: n queries without a miss leave a rate of misses up to 3 / n in doubt. */
  public static boolean canVouch(int queries, double target) {
    return queries * (1 - target) >= 3;
  }

  /** For answers that {@link #canVouch}. */
  public ProbeRule cheapest(List<TuningQuery> answers) {
    return Arrays.stream(ProbeRule.Unit.values())
        .map(unit -> new ProbeRule(unit, narrowest(unit, answers, true), fewestRows))
        .min(Comparator.comparingDouble(probing -> Outcome.of(probing, answers).candidates()))
        .orElseThrow();
  }

  /**
   * For too few true neighbours, which must still be found, beside {@link TuningQuery#madeUp} ones.
   */
  public ProbeRule cautious(List<TuningQuery> few, List<List<TuningQuery>> madeUp) {
    ProbeRule.Unit unit = ProbeRule.Unit.ABSOLUTE;
    double gap =
        madeUp.stream()
            .mapToDouble(set -> narrowest(unit, set, true))
            .reduce(narrowest(unit, few, false), Math::max);
    return new ProbeRule(unit, gap, fewestRows);
  }

  private double narrowest(ProbeRule.Unit unit, List<TuningQuery> all, boolean withMargin) {
    List<TuningQuery> answers = withPairs(all);
    double[] gaps =
        answers.stream()
            .flatMapToDouble(
                answer ->
                    answer.neighbors().keySet().stream()
                        .mapToDouble(cell -> gap(unit, answer, cell)))
            .sorted()
            .toArray();
    int low = 0;
    for (int high = gaps.length - 1; low < high; ) {
      int middle = (low + high) >>> 1;
      double[] shares =
          answers.stream()
              .mapToDouble(
                  answer ->
                      (double) answer.found(cell -> gap(unit, answer, cell) <= gaps[middle])
                          / answer.pairs())
              .toArray();
      // By pairs, and by queries too, lest a few with very many neighbours hide all the others.
      if (reaches(shares, q -> (double) answers.get(q).pairs(), withMargin)
          && reaches(shares, q -> 1, withMargin)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return gaps.length == 0 ? 0 : gaps[low];
  }

  private static double gap(ProbeRule.Unit unit, TuningQuery answer, int cell) {
    return answer.query().gap(cell) / unit.of(answer.query());
  }

  /**
   * A query's neighbours are often missed together, so the error is that of a mean over queries.
   * One more query counts as having missed all, which keeps a sample without a miss from being
   * sure.
   */
  private boolean reaches(double[] shares, IntToDoubleFunction weight, boolean withMargin) {
    double[] weights = IntStream.range(0, shares.length).mapToDouble(weight).toArray();
    double total = Arrays.stream(weights).sum();
    double recall = Matrices.dot(shares, weights) / total;
    double variance = 0;
    for (int q = 0; q < shares.length; q++) {
      double term = (shares[q] - recall) * weights[q] / total;
      variance += term * term;
    }
    return recall - (withMargin ? MARGIN * Math.sqrt(variance) + 1.0 / shares.length : 0) >= target;
  }

  private static List<TuningQuery> withPairs(List<TuningQuery> answers) {
    return answers.stream().filter(answer -> answer.pairs() > 0).toList();
  }
}
