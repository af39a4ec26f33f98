package lowdim.internal.ml.spark;

import java.io.Serializable;
import java.util.Collections;
import java.util.Iterator;
import lowdim.internal.core.compute.Axpy;
import org.apache.spark.api.java.JavaRDD;

/** Adds up one matrix from each partition. */
public final class PartitionSums {
  private PartitionSums() {}

  /** A partition's matrix, which has the same shape for every partition. */
  public interface Part<T> extends Serializable {
    double[][] of(Iterator<T> partition);
  }

  /** One Spark job. */
  public static <T> double[][] of(JavaRDD<T> items, Part<T> part) {
    if (items.getNumPartitions() == 0) {
      return part.of(Collections.emptyIterator());
    }
    JavaRDD<double[][]> parts =
        items.mapPartitions(all -> Collections.singleton(part.of(all)).iterator());
    return Merging.of(parts, PartitionSums::add);
  }

  private static double[][] add(double[][] sums, double[][] more) {
    for (int i = 0; i < sums.length; i++) {
      Axpy.add(1, more[i], sums[i]);
    }
    return sums;
  }
}
