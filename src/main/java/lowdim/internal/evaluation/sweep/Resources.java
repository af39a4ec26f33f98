package lowdim.internal.evaluation.sweep;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Deque;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.search.RowForm;
import lowdim.internal.ml.search.SearchTable;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.storage.StorageLevel;

/** The caches and broadcasts of a piece of work, freed together when it ends. */
public final class Resources implements AutoCloseable {
  private final Deque<Runnable> releases = new ArrayDeque<>();

  <T> JavaRDD<T> cache(JavaRDD<T> rows) {
    if (rows.getStorageLevel().equals(StorageLevel.NONE())) {
      rows.persist(StorageLevel.MEMORY_AND_DISK());
      // A local Spark that is stopped while it deletes a large cache prints stack traces.
      releases.push(() -> rows.unpersist(rows.context().isLocal()));
    }
    return rows;
  }

  <T extends Serializable> Broadcast<T> broadcast(T value, JavaRDD<?> rows) {
    LazyBroadcast<T> shared = new LazyBroadcast<>(value);
    releases.push(shared::release);
    return shared.broadcast(rows.context());
  }

  Transformer fit(Estimator<?> stage, Dataset<Row> rows) {
    Transformer model = stage.fit(rows);
    releases.push(() -> Stages.release(model));
    return model;
  }

  <R> SearchTable<R> table(SparkSession spark, JavaRDD<Tagged<R>> rows, RowForm<R> form) {
    SearchTable<R> table =
        new SearchTable<>(spark, rows, SearchTable.header(DataTypes.LongType, false), form);
    releases.push(table::release);
    return table;
  }

  @Override
  public void close() {
    while (!releases.isEmpty()) {
      releases.pop().run();
    }
  }
}
