package lowdim.internal.ml.spark;

import java.io.Serializable;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;

/** A value that is broadcast at most once for each Spark context. */
public final class LazyBroadcast<T extends Serializable> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final T value;
  private transient SparkContext context;
  private transient Broadcast<T> broadcast;

  public LazyBroadcast(T value) {
    this.value = value;
  }

  public T value() {
    return value;
  }

  /** The broadcast for the context that these rows belong to. */
  public Broadcast<T> broadcast(Dataset<?> rows) {
    return broadcast(rows.sparkSession().sparkContext());
  }

  @SuppressWarnings("ReferenceEquality")
  public synchronized Broadcast<T> broadcast(SparkContext current) {
    if (context != current) {
      broadcast = JavaSparkContext.fromSparkContext(current).broadcast(value);
      context = current;
    }
    return broadcast;
  }

  /** Frees the broadcast. DataFrames that were built on it cannot be computed any more. */
  public synchronized void release() {
    if (context != null && !context.isStopped()) {
      broadcast.destroy();
    }
    context = null;
    broadcast = null;
  }
}
