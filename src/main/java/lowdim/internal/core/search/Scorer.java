package lowdim.internal.core.search;

import lowdim.internal.core.linalg.Point;

/** The rows of a shard, known by their ordinals, and a way to compare queries with them. */
public interface Scorer {
  /** Hears of a row that may enter a query's list. */
  interface Sink {
    /** The distances are as in {@link Nearest.Neighbor}. */
    void offer(int query, int ordinal, double length, double squared);
  }

  /**
   * The most queries that {@link #score} takes at once. Those that are scattered over cells fill
   * its bands only in large numbers.
   */
  int batch(boolean scattered);

  /**
   * Offers at least the rows that belong in each prepared query's list. Thread-safe.
   *
   * @param ranges for each query, the first ordinal and the end of each run of rows that it meets
   */
  void score(Point[] queries, int[][] ranges, Nearest[] lists, Sink sink);
}
