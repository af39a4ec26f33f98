package lowdim.internal.core.search;

import java.io.Serializable;
import java.util.List;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * How queries are compared with rows that are stored in one form.
 *
 * @param <R> a stored row
 */
public interface Space<R> {
  /** Makes the space in a task, from what was broadcast. */
  interface Source<R> extends Serializable {
    Space<R> get();
  }

  /** Says what the distances of a {@link Nearest} mean. */
  Metric metric();

  /** The queries in the form that the scorers take. */
  Point[] prepare(Point[] queries);

  /** The same for tagged ones. */
  default List<Tagged<Point>> prepare(List<Tagged<Point>> queries) {
    return Tagged.with(queries, prepare(Tagged.points(queries)));
  }

  /** The rows that prepared queries stand for, from which their cells follow. */
  default Point[] rows(Point[] prepared) {
    return prepared;
  }

  /** No list takes a row at a greater length. It only makes a search faster. */
  default double reach() {
    return Double.POSITIVE_INFINITY;
  }

  /**
   * What scores these rows.
   *
   * @param segments the first ordinal of each run of rows that share their key and their cell, and
   *     last the number of rows
   */
  Scorer scorer(VectorOps ops, List<R> rows, int[] segments);

  /** Bounds what a band of queries can find in one shard, however many rows are duplicates. */
  default int shardRows() {
    return 1 << 15;
  }

  /** The heap bytes of a stored row, roughly. */
  long bytes(R row);
}
