package lowdim.internal.ml.search;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Tagged;
import org.apache.spark.HashPartitioner;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import scala.Tuple2;

/**
 * The list of nearest rows for each query, by the query's tag. The lists are either complete and on
 * the driver, or in an RDD of partial lists, each from one part of the table.
 */
public final class Lists {
  /** Of lists that go through the driver. Kryo lets a task return 64 MB. */
  static final long MOST_COLLECTED = 48 << 20;

  /** Lists are merged as they come, so further parts add only a little to the memory of a task. */
  private static final int USUAL_PARTS = 8;

  /** Null if they are on the driver. Copies of a query bring the same list from the same part. */
  private final JavaPairRDD<Object, Tuple2<Integer, Nearest>> partial;

  private final Map<Object, Nearest> collected;
  private final int parts;
  private final LongSupplier bytes;

  /**
   * Each list comes after the number of its part. A query has at most so many, and there are k rows
   * in each.
   */
  Lists(JavaRDD<Tagged<Tuple2<Integer, Nearest>>> lists, int parts, LongSupplier queries, int k) {
    partial = lists.mapToPair(list -> new Tuple2<>(list.tag(), list.row()));
    collected = null;
    this.parts = parts;
    bytes = () -> queries.getAsLong() * bytes(k);
  }

  Lists(Map<Object, Nearest> lists) {
    partial = null;
    collected = lists;
    parts = 1;
    bytes = () -> 0;
  }

  /** Call it in the task that made a list, if that has a part of the table to itself. */
  static Tagged<Tuple2<Integer, Nearest>> ofTask(Object tag, Nearest list) {
    return new Tagged<>(tag, new Tuple2<>(TaskContext.getPartitionId(), list));
  }

  /** The heap bytes of a tag and its list of k rows, roughly. */
  static long bytes(int k) {
    return 200 + k * Nearest.ENTRY_BYTES;
  }

  /** The same for one list of each query, or 0 if they are on the driver already. */
  long bytes() {
    return bytes.getAsLong();
  }

  /** For lists that are not on the driver. */
  JavaPairRDD<Object, Nearest> byTag() {
    int partitions =
        (int)
            Math.max(
                partial.context().defaultParallelism(),
                Math.min(parts, USUAL_PARTS) * bytes() / MOST_COLLECTED);
    // Each partition is small enough to merge in memory, which spares Spark its estimates of size.
    return partial
        .partitionBy(new HashPartitioner(partitions))
        .mapPartitionsToPair(
            lists ->
                byTag(() -> lists).entrySet().stream()
                    .map(it -> new Tuple2<>(it.getKey(), it.getValue()))
                    .iterator(),
            true);
  }

  private static Map<Object, Nearest> byTag(
      Iterable<Tuple2<Object, Tuple2<Integer, Nearest>>> lists) {
    Map<Object, Nearest> merged = new HashMap<>();
    Set<Tuple2<Object, Integer>> seen = new HashSet<>();
    for (var list : lists) {
      if (seen.add(new Tuple2<>(list._1(), list._2()._1()))) {
        merged.merge(list._1(), list._2()._2(), Nearest::merge);
      }
    }
    return merged;
  }

  /** Through a shuffle only if the partial lists are too large for the driver. */
  public Map<Object, Nearest> collect() {
    if (collected != null) {
      return collected;
    }
    if (parts > 1 && parts * bytes() > MOST_COLLECTED) {
      return byTag().collectAsMap();
    }
    return byTag(partial.collect());
  }

  /** What the executors make of each list. For lists that are not on the driver. */
  public <T> Map<Object, T> collect(Function<Nearest, T> shrink) {
    return (parts == 1 ? partial.mapValues(Tuple2::_2) : byTag()).mapValues(shrink).collectAsMap();
  }
}
