package lowdim.internal.ml.duplicates;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.ml.search.DistanceParams;
import lowdim.internal.ml.search.Queries;
import lowdim.internal.ml.search.SearchIndex;
import lowdim.internal.ml.search.SearchReport;
import lowdim.internal.ml.search.SearchTable;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** The searches of one deduplication, which are exact or have its target recall. */
final class PairSearch {
  /** Up to this cosine distance, rounding alone can part a row from a multiple of itself. */
  private static final double ROUNDING = 1e-24;

  final Metric metric;
  final double radius;
  final RadiusSearch exact;
  private final DistanceParams<?> stage;
  private final int width;
  private final List<SearchIndex> searched = new ArrayList<>();

  PairSearch(DistanceParams<?> stage, double radius, int width) {
    this.stage = stage;
    this.width = width;
    metric = Metric.of(stage.getMetric());
    this.radius = metric == Metric.COSINE ? Math.max(ROUNDING, radius) : radius;
    exact = new RadiusSearch(metric, this.radius);
  }

  /** How many pairs among that many rows are few enough to list: a few for each row. */
  static double fewPairs(long rows) {
    return 200_000 + 4.0 * rows;
  }

  /** The pairs among the rows, the less preferred row first. A pair may come twice. */
  JavaRDD<Pair> among(Subset rows) {
    JavaRDD<Pair> pairs = pairs(rows, rows.toTable(), exact, true);
    // The search by cells may find a pair from one side alone.
    return stage.isDefined(stage.targetRecall())
        ? pairs.filter(pair -> !pair.row.equals(pair.other)).map(Pair::laterFirst)
        : pairs.filter(pair -> pair.row.rank > pair.other.rank);
  }

  /** For each query that has rows within the radius, its pair with the most preferred one. */
  JavaRDD<Pair> preferred(Subset queries, SearchTable<Point> table) {
    return pairs(queries, table, exact, false)
        .keyBy(pair -> pair.row.rank)
        .reduceByKey(Pair::preferred)
        .values();
  }

  /** The same with the nearest one. */
  JavaRDD<Pair> nearest(Subset queries, SearchTable<Point> table) {
    return pairs(queries, table, exact.nearestOnly(), false)
        .keyBy(pair -> pair.row.rank)
        .reduceByKey(Pair::nearer)
        .values();
  }

  private JavaRDD<Pair> pairs(
      Subset queries, SearchTable<Point> table, RadiusSearch search, boolean own) {
    SparkSession spark = table.spark();
    if (radius == 0 || queries.count() == 0 || table.count() == 0) {
      return JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(List.of(), 1);
    }
    SearchIndex index = new SearchIndex(width, table);
    searched.add(index);
    return index
        .search(stage)
        .pairs(own ? null : new Queries(queries.rows()), search)
        .map(Pair::of);
  }

  /** Frees what the searches have cached. */
  void release() {
    searched.forEach(SearchIndex::unpersistCells);
  }

  /** Of the searches with a target recall, the one that was least sure to find its pairs. */
  Optional<SearchReport> report() {
    return SearchReport.weakest(searched.stream().flatMap(index -> index.latestReport().stream()));
  }
}
