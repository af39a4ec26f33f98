package lowdim.internal.ml.search;

import java.util.Iterator;
import java.util.List;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction2;

/**
 * Brings every block of queries together with every partition of a table. A task holds one block
 * and reads the partition as a stream, so its memory depends on the size of neither side.
 */
final class BlockJoin {
  static final long GROUP_BYTES = 32 << 20;

  /** Larger than a group, so that an uneven one does not leave a small block behind. */
  private static final long BLOCK_BYTES = 48 << 20;

  private BlockJoin() {}

  /**
   * Runs one job now, to size the blocks. The queries are read once for each partition of the
   * table, so they should come from a shuffle.
   *
   * @param stateBytes what the work holds for each query of a block
   */
  static <R, T> JavaRDD<T> run(
      JavaRDD<Tagged<Point>> queries,
      SearchTable<R> table,
      long stateBytes,
      FlatMapFunction2<List<Tagged<Point>>, Iterator<Tagged<R>>, T> work) {
    JavaRDD<Tagged<R>> rows = table.coalesced();
    long bytes = SearchTable.size(queries, query -> query.bytes() + stateBytes)[1];
    // Each block costs a pass over the table, so there are as few as keep all cores busy.
    double forCores = (double) rows.context().defaultParallelism() / rows.getNumPartitions();
    int groups = (int) Math.ceil(Math.max(forCores, (double) bytes / GROUP_BYTES));
    return queries
        .coalesce(groups)
        .mapPartitions(
            part ->
                new Blocks<>(
                    part,
                    Integer.MAX_VALUE,
                    BLOCK_BYTES,
                    query -> query.row().bytes() + stateBytes))
        .cartesian(streams(rows))
        .flatMap(pair -> work.call(pair._1(), pair._2()));
  }

  /**
   * A cartesian product opens its right side anew for each element of its left, and passes such a
   * stream on unread.
   */
  static <T> JavaRDD<Iterator<T>> streams(JavaRDD<T> rows) {
    return rows.mapPartitions(part -> List.of(part).iterator());
  }
}
