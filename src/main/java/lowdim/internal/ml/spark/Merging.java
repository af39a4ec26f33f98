package lowdim.internal.ml.spark;

import java.io.Serializable;
import java.util.function.BinaryOperator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function2;

/** Merges what the partitions found, so that what reaches the driver does not grow with them. */
public final class Merging {
  /** Up to this many values are merged on the driver, in order, so that a rerun has equal bits. */
  private static final int COLLECTED = 8;

  /** Merges two values, and may change the first. */
  public interface Merge<T> extends BinaryOperator<T>, Serializable {}

  private Merging() {}

  /** From one value for each partition, of which there is at least one. One Spark job. */
  public static <T> T of(JavaRDD<T> values, Merge<T> merge) {
    if (values.getNumPartitions() <= COLLECTED) {
      return values.collect().stream().reduce(merge).orElseThrow();
    }
    Function2<T, T, T> either =
        (some, more) -> some == null ? more : more == null ? some : merge.apply(some, more);
    return values.treeAggregate(null, either, either, 2, true);
  }

  /** As {@code aggregate}, where the empty value is small. */
  public static <R, T> T of(JavaRDD<R> rows, T empty, Function2<T, R, T> add, Merge<T> merge) {
    return rows.getNumPartitions() <= 2
        ? rows.aggregate(empty, add, merge::apply)
        : rows.treeAggregate(empty, add, merge::apply, 2, true);
  }
}
