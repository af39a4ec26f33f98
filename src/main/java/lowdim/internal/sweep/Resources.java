package lowdim.internal.sweep;

import java.util.ArrayDeque;
import java.util.Deque;
import lowdim.internal.columns.CodeColumn;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.search.FullScan;
import lowdim.internal.search.Recall;
import lowdim.internal.search.RowForm;
import lowdim.internal.search.Search;
import lowdim.internal.search.SearchSettings;
import lowdim.internal.search.SearchTable;
import lowdim.internal.search.core.Metric;
import lowdim.internal.spark.Cached;
import lowdim.internal.stage.FittedQuantizer;
import lowdim.internal.stage.Stages;
import lowdim.neighbors.NearestNeighbors;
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

  /** An exact search among the rows, which are tagged by their {@link Recall#ID}. */
  Search search(Dataset<Row> rows, FeatureColumn features, Metric metric) {
    return FullScan.exact(
        table(rows, features.name(), new RowForm.Points(features)), metric, broadcastBytes(rows));
  }

  /** The same among their codes. */
  Search search(Dataset<Row> rows, FittedQuantizer fitted) {
    CodeColumn codes = new CodeColumn(Columns.PROJECTED, fitted.quantizer().layout());
    return FullScan.ofCodes(
        table(rows, codes.name(), new RowForm.Codes(codes)), fitted, broadcastBytes(rows));
  }

  private <R> SearchTable<R> table(Dataset<Row> rows, String column, RowForm<R> form) {
    SearchTable<R> table = SearchTable.of(rows, Recall.ID, column, form);
    releases.push(table::release);
    return table;
  }

  private static long broadcastBytes(Dataset<Row> rows) {
    return SearchSettings.broadcastBytes(new NearestNeighbors(), rows.sparkSession());
  }

  @Override
  public void close() {
    while (!releases.isEmpty()) {
      releases.pop().run();
    }
  }
}
