package lowdim.internal.sweep;

import java.util.ArrayDeque;
import java.util.Deque;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.linalg.Point;
import lowdim.internal.search.ExactSearch;
import lowdim.internal.search.Recall;
import lowdim.internal.search.Search;
import lowdim.internal.search.SearchSettings;
import lowdim.internal.search.SearchTable;
import lowdim.internal.search.core.Metric;
import lowdim.internal.spark.Cached;
import lowdim.internal.stage.Stages;
import lowdim.neighbors.NearestNeighbors;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import scala.Tuple2;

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

  /** An exact Euclidean search among the rows, which are tagged by their {@link Recall#ID}. */
  Search search(Dataset<Row> rows, FeatureColumn features) {
    JavaPairRDD<Object, Point> tagged =
        rows.select(Recall.ID, features.name())
            .javaRDD()
            .mapToPair(row -> new Tuple2<>(row.get(0), features.read(row.get(1))));
    SearchTable table = new SearchTable(rows.sparkSession(), tagged, DataTypes.StringType);
    releases.push(table::release);
    return new ExactSearch(
        table,
        Metric.EUCLIDEAN,
        SearchSettings.broadcastBytes(new NearestNeighbors(), rows.sparkSession()));
  }

  @Override
  public void close() {
    while (!releases.isEmpty()) {
      releases.pop().run();
    }
  }
}
