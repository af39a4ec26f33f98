package lowdim.internal.sweep;

import java.util.ArrayDeque;
import java.util.Deque;
import lowdim.internal.spark.Cached;
import lowdim.internal.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The caches and broadcasts of a piece of work, freed together when it ends. */
final class Resources implements AutoCloseable {
  private final Deque<Runnable> releases = new ArrayDeque<>();

  Cached cache(Dataset<Row> rows) {
    Cached cached = new Cached(rows);
    releases.push(cached::close);
    return cached;
  }

  Transformer fit(Estimator<?> stage, Dataset<Row> rows) {
    Transformer model = stage.fit(rows);
    releases.push(() -> Stages.release(model));
    return model;
  }

  @Override
  public void close() {
    while (!releases.isEmpty()) {
      releases.pop().run();
    }
  }
}
