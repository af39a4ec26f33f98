package lowdim.internal.search.core;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.Blocks;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/** As many tagged rows as a task holds at once, ready to be searched. Thread-safe. */
public final class Shard {
  /** Queries that are screened together. */
  public static final int BAND = 96;

  private static final long MAX_BYTES = 32 << 20;

  /** Bounds what a band of queries can find in one shard, however many rows are duplicates. */
  private static final int MAX_ROWS = 1 << 15;

  /** Rows that store less than this share of their features are searched by inverted index. */
  private static final double SPARSE_BELOW = 0.125;

  private final Object[] tags;
  private final Point[] rows;
  private final Screen screen;

  Shard(VectorOps ops, Metric metric, List<Tuple2<Object, Point>> tagged) {
    tags = tagged.stream().map(Tuple2::_1).toArray();
    rows = tagged.stream().map(row -> metric.prepare(row._2())).toArray(Point[]::new);
    double stored = Arrays.stream(rows).mapToInt(row -> row.values().length).average().orElse(0);
    screen =
        stored < SPARSE_BELOW * rows[0].size()
            ? new SparseScreen(rows)
            : new DenseScreen(ops, rows);
  }

  /** Cuts rows into shards lazily, so that only one at a time needs to be in memory. */
  public static Iterator<Shard> cut(Iterator<Tuple2<Object, Point>> rows, Metric metric) {
    return IteratorUtils.transformedIterator(
        new Blocks<>(rows, MAX_ROWS, MAX_BYTES, row -> row._2().bytes()),
        block -> new Shard(VectorOps.active(), metric, block));
  }

  public static Iterator<List<Tuple2<Object, Point>>> bands(
      Iterator<Tuple2<Object, Point>> queries) {
    return new Blocks<>(queries, BAND, MAX_BYTES, query -> query._2().bytes());
  }

  /**
   * Offers each list the rows that can enter it, at their exact distances from a prepared query.
   */
  public void search(Point[] queries, Nearest[] lists) {
    for (int first = 0; first < queries.length; first += BAND) {
      int last = Math.min(queries.length, first + BAND);
      int[][] contenders =
          screen.contenders(
              Arrays.copyOfRange(queries, first, last), Arrays.copyOfRange(lists, first, last));
      for (int q = first; q < last; q++) {
        int[] chosen = contenders[q - first];
        double[] squares = ExactDistances.from(queries[q], rows, chosen);
        for (int i = 0; i < chosen.length; i++) {
          lists[q].offer(queries[q], rows[chosen[i]], squares[i], tags[chosen[i]]);
        }
      }
    }
  }
}
