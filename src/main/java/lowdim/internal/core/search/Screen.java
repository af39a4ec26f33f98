package lowdim.internal.core.search;

import java.util.stream.DoubleStream;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * A cheap filter that rules out most rows of a shard before exact distances are computed. It never
 * rules out a row that belongs among a query's nearest.
 */
interface Screen {
  /** That of the {@link Candidates}' scores. */
  double scale();

  /**
   * Adds to each query's contenders the rows of its ranges that may enter its list.
   *
   * @param mirror null, or for each row the queries that may enter that row's own list
   */
  void screen(Point[] queries, int[][] ranges, Candidates[] contenders, Candidates[] mirror);

  /**
   * A score is uncertain by this much more, because a true product may be too small for a double.
   */
  static double vanishing(Metric metric, double scale) {
    return metric == Metric.DOT ? Double.MIN_NORMAL * scale * scale : 0;
  }

  /**
   * The power of two that brings a row of the median size near 1. Outliers cannot move it, as they
   * would if it went by the largest.
   */
  static double scale(DoubleStream sizes) {
    double[] sorted = sizes.filter(size -> size > 0 && Double.isFinite(size)).sorted().toArray();
    double median = sorted.length == 0 ? 1 : sorted[sorted.length / 2];
    // Distances at the very ends of a double's range are rounded coarsely, so they are not
    // screened.
    return Math.scalb(1.0, Math.max(-900, Math.min(900, -Math.getExponent(median))));
  }
}
