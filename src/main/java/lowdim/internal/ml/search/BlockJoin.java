package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.PointSpace;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Brings every block of queries together with every partition of a table. A task holds one block
 * and reads the partition as a stream, so its memory depends on the size of neither side.
 */
final class BlockJoin {
  private static final long GROUP_BYTES = 32 << 20;

  /** Larger than a group, so that an uneven one does not leave a small block behind. */
  private static final long BLOCK_BYTES = 48 << 20;

  /** The heap bytes of a key and an empty list, roughly. */
  private static final long LIST_BYTES = 200;

  /** What a task does with one block and one partition, whose rows are of the type R. */
  interface Work<K, R, T> extends Serializable {
    Iterator<T> apply(List<Tuple2<K, Point>> queries, Iterator<Tuple2<Object, R>> rows);
  }

  /**
   * For each distinct query, by its key, a list from each of some parts of the table.
   *
   * @param bytes the heap bytes of one list for each query, roughly
   */
  record Lists(JavaPairRDD<String, Nearest> partial, int parts, long bytes) {
    /** From one finished list of k rows for each of at most that many queries. */
    static Lists whole(JavaPairRDD<String, Nearest> lists, long queries, int k) {
      return new Lists(lists, 1, queries * (LIST_BYTES + k * Nearest.ENTRY_BYTES));
    }

    JavaPairRDD<String, Nearest> byKey() {
      return partial.reduceByKey(Nearest::merge);
    }

    /**
     * On the driver, through a shuffle only if the partial lists take more than that many bytes.
     */
    Map<String, Nearest> collect(long mostBytes) {
      Map<String, Nearest> lists = new HashMap<>();
      (parts * bytes <= mostBytes ? partial : byKey())
          .collect()
          .forEach(list -> lists.merge(list._1(), list._2(), Nearest::merge));
      return lists;
    }
  }

  private record Size(long queries, long bytes) {}

  private BlockJoin() {}

  /**
   * Runs one job now, to size the blocks. The queries are read once for each partition of the
   * table, so they should come from a shuffle.
   */
  static <K, R, T> JavaRDD<T> run(
      JavaPairRDD<K, Point> queries, SearchTable<R> table, Work<K, R, T> work) {
    return run(queries, size(queries), table, 0, work);
  }

  /**
   * The same for work that gives each query's k nearest rows in a partition.
   *
   * @param stateBytes what the work holds for each query of a block, beside its list
   */
  static <K, R> Lists lists(
      JavaPairRDD<K, Point> queries,
      SearchTable<R> table,
      int k,
      long stateBytes,
      Work<K, R, Tuple2<String, Nearest>> work) {
    Size size = size(queries);
    long listBytes = k * Nearest.ENTRY_BYTES;
    return new Lists(
        JavaPairRDD.fromJavaRDD(run(queries, size, table, stateBytes + listBytes, work)),
        table.coalesced().getNumPartitions(),
        size.queries * (LIST_BYTES + listBytes));
  }

  private static Size size(JavaPairRDD<?, Point> queries) {
    long[] size = SearchTable.size(queries, Point::bytes);
    return new Size(size[0], size[1]);
  }

  private static <K, R, T> JavaRDD<T> run(
      JavaPairRDD<K, Point> queries,
      Size size,
      SearchTable<R> table,
      long stateBytes,
      Work<K, R, T> work) {
    JavaPairRDD<Object, R> rows = table.coalesced();
    long bytes = size.bytes + size.queries * stateBytes;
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
    JavaRDD<Iterator<Tuple2<Object, R>>> streams =
        rows.mapPartitions(part -> List.of(part).iterator());
    return blocks.cartesian(streams).flatMap(pair -> work.apply(pair._1(), pair._2()));
  }

  /** One value for each key, from a shuffle. */
  static <V> JavaPairRDD<String, V> distinct(JavaPairRDD<String, V> queries) {
    return queries.reduceByKey((first, same) -> first, partitions(queries));
  }

  /** Enough partitions for a shuffle of these queries to keep all cores busy. */
  static int partitions(JavaPairRDD<?, ?> queries) {
    return Math.max(queries.getNumPartitions(), queries.context().defaultParallelism());
  }

  static <K> Point[] points(List<Tuple2<K, Point>> queries) {
    return queries.stream().map(Tuple2::_2).toArray(Point[]::new);
  }

  static <K> Point[] prepared(List<Tuple2<K, Point>> queries, Metric metric) {
    return new PointSpace(metric).prepare(points(queries));
  }

  static <K, V> Iterator<Tuple2<K, V>> keyed(List<Tuple2<K, Point>> queries, V[] values) {
    return IntStream.range(0, values.length)
        .mapToObj(q -> new Tuple2<>(queries.get(q)._1(), values[q]))
        .iterator();
  }
}
