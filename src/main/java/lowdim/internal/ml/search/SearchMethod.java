package lowdim.internal.ml.search;

import java.util.function.LongSupplier;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * How rows are searched: exactly, by cells, or through a shortlist. {@link RowIndex#method} alone
 * chooses it. Wherever {@code own} is true, the queries are the table's own rows.
 */
public interface SearchMethod {
  Search nearest(boolean own);

  /**
   * Rows of the query's tag, the neighbour's tag and their distance. The count is of the queries.
   */
  JavaRDD<Row> within(
      JavaPairRDD<Object, Point> queries, LongSupplier count, RadiusSearch search, boolean own);

  /** The share of the k true neighbours that {@link #nearest} finds, on a sample of the queries. */
  double recall(Dataset<?> queries, FeatureColumn features, int k, boolean own);

  /** Compares each query with every row. */
  record Exact(SearchTable<Point> table, Metric metric, long broadcastBytes)
      implements SearchMethod {
    @Override
    public Search nearest(boolean own) {
      return FullScan.exact(table, metric, broadcastBytes);
    }

    @Override
    public JavaRDD<Row> within(
        JavaPairRDD<Object, Point> queries, LongSupplier count, RadiusSearch search, boolean own) {
      return search.pairs(queries, table, broadcastBytes);
    }

    @Override
    public double recall(Dataset<?> queries, FeatureColumn features, int k, boolean own) {
      return 1;
    }
  }

  /** Re-ranks candidates. A radius has no number of candidates, so that search stays exact. */
  record Shortlist(Search search, Exact exact, long seed) implements SearchMethod {
    @Override
    public Search nearest(boolean own) {
      return search;
    }

    @Override
    public JavaRDD<Row> within(
        JavaPairRDD<Object, Point> queries, LongSupplier count, RadiusSearch radius, boolean own) {
      return exact.within(queries, count, radius, own);
    }

    @Override
    public double recall(Dataset<?> queries, FeatureColumn features, int k, boolean own) {
      return Recall.of(
          search, exact.nearest(own), Recall.sample(queries, features, seed), features, k, own);
    }
  }
}
