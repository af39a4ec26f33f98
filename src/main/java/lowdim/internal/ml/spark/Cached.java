package lowdim.internal.ml.spark;

import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.storage.StorageLevel;

/**
 * Rows computed once and held in memory, or on disk beyond that. They are held one by one, because
 * a DataFrame's cache builds batches of 10,000 rows, and a batch of wide rows can exceed the heap.
 */
public final class Cached implements AutoCloseable {
  private final JavaRDD<Row> stored;
  private final Dataset<Row> rows;

  public Cached(Dataset<Row> source) {
    stored =
        onAllCores(source.javaRDD().map(Cached::withoutSchema))
            .persist(StorageLevel.MEMORY_AND_DISK());
    rows = source.sparkSession().createDataFrame(stored, source.schema());
  }

  /** In at least as many partitions as there are cores. */
  public static <T> JavaRDD<T> onAllCores(JavaRDD<T> rows) {
    int cores = rows.context().defaultParallelism();
    return rows.getNumPartitions() < cores ? rows.repartition(cores) : rows;
  }

  public Dataset<Row> rows() {
    return rows;
  }

  /** Computes the rows now, if they have not been yet. */
  public long count() {
    return stored.count();
  }

  @Override
  public void close() {
    stored.unpersist(false);
  }

  /** A schema with a name for each feature would be written to disk again and again. */
  private static Row withoutSchema(Row row) {
    Object[] values = new Object[row.length()];
    Arrays.setAll(values, row::get);
    return RowFactory.create(values);
  }
}
