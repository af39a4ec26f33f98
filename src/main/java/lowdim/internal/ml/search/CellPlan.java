package lowdim.internal.ml.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.ivf.CostModel;
import lowdim.internal.core.ivf.ProbeRule;
import lowdim.internal.core.ivf.ProbeTuner;
import lowdim.internal.core.ivf.TuningQuery;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.search.PointSpace;
import org.apache.spark.api.java.JavaRDD;

/**
 * How one join is to run. It follows from the content of the rows and queries alone.
 *
 * @param probing null if the exact search is to run instead
 * @param obstacle why the target cannot be met by cells although the tables are large, or null
 * @param mostlyCopies whether the queries are many, and only a few of them differ
 */
record CellPlan(ProbeRule probing, SearchReport report, String obstacle, boolean mostlyCopies) {
  static final String CHEAPER = "that is cheaper here than searching by cells";

  private static final int FEWEST_SAMPLED = 300;
  private static final int MOST_SAMPLED = 2000;

  /** The sample should be able to afford this many queries that miss everything. */
  private static final int AFFORDABLE_MISSES = 10;

  private static final int ATTEMPTS = 3;

  static CellPlan exact(String reason) {
    return new CellPlan(null, SearchReport.exact(reason), null, false);
  }

  private static CellPlan hindered(String obstacle) {
    return new CellPlan(null, SearchReport.exact(obstacle), obstacle, false);
  }

  /**
   * Tunes on one half of a sample, and checks on the other. After a failed check both halves are
   * tuned on, and new queries check.
   */
  static CellPlan of(
      CellIndex index,
      int width,
      JavaRDD<Point> queries,
      long count,
      NeighborRequest wanted,
      double target) {
    int half =
        (int)
            Math.min(
                MOST_SAMPLED,
                Math.max(
                    Math.max(FEWEST_SAMPLED, Math.sqrt((double) count)),
                    AFFORDABLE_MISSES / (1 - target)));
    if (isExactCheaper(index.costs(count, width), half, wanted)) {
      return exact(CHEAPER);
    }
    if (!ProbeTuner.canVouch(half, target)) {
      return hindered("no sample can vouch for a recall of " + target + ". Ask for 0.998 or less");
    }
    ProbeTuner tuning = new ProbeTuner(target, index.cellRows, wanted.k());
    QuerySample drawn =
        QuerySample.of(queries, (1 + ATTEMPTS) * half, Draws.derivedSeed(index.seed, 1));
    if (!wanted.isByRadius()
        && isExactCheaper(index.costs(drawn.distinct(), width), half, wanted)) {
      return new CellPlan(null, SearchReport.exact("few of the queries differ"), null, true);
    }
    Point[] sample = drawn.queries().toArray(Point[]::new);
    // Few queries, or very wide ones, give a smaller sample than was asked for.
    int step = Math.min(half, sample.length / (1 + ATTEMPTS));
    if (!ProbeTuner.canVouch(step, target)) {
      step = sample.length / 2;
    }
    if (!ProbeTuner.canVouch(step, target)) {
      return exact("too few of the queries could be sampled to tune on");
    }
    CostModel costs = index.costs(count, width);
    List<TuningQuery> answers = new ArrayList<>();
    for (int tuned = step; tuned + step <= sample.length; tuned += step) {
      answers.addAll(
          GroundTruth.of(index, Arrays.copyOfRange(sample, answers.size(), tuned + step), wanted));
      List<TuningQuery> seen = answers.subList(0, tuned);
      ProbeRule probing =
          tuning.canVouch(seen)
              ? tuning.cheapest(seen)
              : tuning.cautious(
                  seen,
                  TuningQuery.madeUp(
                      index.cells,
                      new PointSpace(index.metric).prepare(Arrays.copyOf(sample, tuned)),
                      index.metric.length(wanted.radius())));
      ProbeTuner.Outcome checked =
          ProbeTuner.Outcome.of(probing, answers.subList(tuned, answers.size()));
      if (costs.exact() <= costs.byCells(checked.probes(), checked.candidates())) {
        return hindered(
            Phrases.format(
                "for a recall of %s a query would have to probe %.0f of %,d cells",
                target, checked.probes(), index.cells.count()));
      }
      if (checked.pairs() == 0 || checked.recall() >= target) {
        return new CellPlan(
            probing, SearchReport.of(index.cells, width, checked, wanted), null, false);
      }
    }
    return hindered(
        "the search by cells stayed below a recall of " + target + " on sampled queries");
  }

  private static boolean isExactCheaper(CostModel costs, int half, NeighborRequest wanted) {
    return costs.exact() <= costs.exact(2L * half) + costs.byCells(1, 8.0 * wanted.k());
  }
}
