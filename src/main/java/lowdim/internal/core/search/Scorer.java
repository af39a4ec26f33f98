package lowdim.internal.core.search;

import lowdim.internal.core.linalg.Point;

/** The rows of a shard, known by their ordinals, and a way to compare queries with them. */
public interface Scorer {
  /** Hears of a row that may enter a query's list. */
  interface Sink {
    /** The distances are as in {@link Nearest.Neighbor}. */
    void offer(int query, int ordinal, double length, double squared);
  }

  /** The most queries that {@link #score} takes at once. */
  int band();

  /** Offers at least the rows that belong in each prepared query's list. Thread-safe. */
  void score(Point[] queries, Nearest[] lists, Sink sink);
}
