package lowdim.internal.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.Blocks;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.core.Metric;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Brings every block of queries together with every partition of a table. A task holds one block
 * and reads the partition as a stream, so its memory depends on the size of neither side.
 */
final class Pairing {
  private static final long GROUP_BYTES = 32 << 20;

  /** Larger than a group, so that an uneven one does not leave a small block behind. */
  private static final long BLOCK_BYTES = 48 << 20;

  /** What a task does with one block and one partition. */
  interface Work<K, R> extends Serializable {
    Iterator<R> apply(List<Tuple2<K, Point>> queries, Iterator<Tuple2<Object, Point>> rows);
  }

  private Pairing() {}

  /**
   * Runs one job now, to size the blocks. The queries are read once for each partition of the
   * table, so they should come from a shuffle.
   *
   * @param stateBytes what the work holds for each query of a block
   */
  static <K, R> JavaRDD<R> run(
      JavaPairRDD<K, Point> queries, SearchTable table, long stateBytes, Work<K, R> work) {
    JavaPairRDD<Object, Point> rows = table.coalesced();
    long bytes = queries.map(query -> query._2().bytes() + stateBytes).fold(0L, Long::sum);
    // Each block costs a pass over the table, so there are as few as keep all cores busy.
    double forCores = (double) rows.context().defaultParallelism() / rows.getNumPartitions();
    int groups = (int) Math.ceil(Math.max(forCores, (double) bytes / GROUP_BYTES));
    JavaRDD<List<Tuple2<K, Point>>> blocks =
        queries
            .coalesce(groups)
            .mapPartitions(
                part ->
                    new Blocks<>(
                        part, Integer.MAX_VALUE, BLOCK_BYTES, q -> q._2().bytes() + stateBytes));
    // A cartesian product opens its right side anew for each block, and passes it on unread.
    JavaRDD<Iterator<Tuple2<Object, Point>>> streams =
        rows.mapPartitions(part -> List.of(part).iterator());
    return blocks.cartesian(streams).flatMap(pair -> work.apply(pair._1(), pair._2()));
  }

  /** Enough partitions for a shuffle of these queries to keep all cores busy. */
  static int partitions(JavaPairRDD<?, ?> queries) {
    return Math.max(queries.getNumPartitions(), queries.context().defaultParallelism());
  }

  static <K> Point[] prepared(List<Tuple2<K, Point>> queries, Metric metric) {
    return queries.stream().map(query -> metric.prepare(query._2())).toArray(Point[]::new);
  }

  static <K, V> Iterator<Tuple2<K, V>> keyed(List<Tuple2<K, Point>> queries, V[] values) {
    return IntStream.range(0, values.length)
        .mapToObj(q -> new Tuple2<>(queries.get(q)._1(), values[q]))
        .iterator();
  }
}
