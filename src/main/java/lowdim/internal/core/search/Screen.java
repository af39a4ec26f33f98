package lowdim.internal.core.search;

import java.util.stream.DoubleStream;
import lowdim.internal.core.linalg.Point;

/** Rules out most rows of a shard cheaply, and never one that belongs in a query's list. */
interface Screen {
  /** For each query, the rows that may enter its list. The lists are not changed. */
  int[][] contenders(Point[] queries, Nearest[] lists);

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
