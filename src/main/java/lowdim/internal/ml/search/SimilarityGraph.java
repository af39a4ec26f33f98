package lowdim.internal.ml.search;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import lowdim.bounds.Bound;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.DenseEntries;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/**
 * The (r, R, delta) similarity graph: with probability 1 - delta every pair within r is an edge,
 * and none beyond R is. It finds the edges among Gaussian projections of the rows.
 *
 * <p>With epsilon = (R^2 - r^2) / (R^2 + r^2), both (1 + epsilon) r^2 and (1 - epsilon) R^2 are the
 * same number. So that is where to cut, once no squared distance changes by more than epsilon.
 */
public final class SimilarityGraph {
  /** Above this the bound gains little, and 1 itself is not allowed. */
  private static final double MAX_EPSILON = 0.99;

  private final SearchTable<Point> table;
  private final int width;

  /** The projected copies of the table, by the settings that made them. */
  private final Map<List<Object>, Projected> copies = new HashMap<>();

  private record Projected(LazyBroadcast<RowMap> map, SearchTable<Point> table) {}

  /** What is promised. The outer radius is the larger. */
  public record Promise(Metric metric, double radius, double outerRadius, double delta, long seed) {
    double epsilon() {
      // That of the squared distances between prepared rows.
      double ratio =
          metric == Metric.COSINE
              ? radius / outerRadius
              : (radius / outerRadius) * (radius / outerRadius);
      return Math.min(MAX_EPSILON, (1 - ratio) / (1 + ratio));
    }
  }

  public SimilarityGraph(SearchTable<Point> table, int width) {
    this.table = table;
    this.width = width;
  }

  /**
   * As {@link Search#pairs}, or nothing if projected rows would be no smaller than the table's.
   *
   * @param given null for the table's own rows
   */
  public Optional<JavaRDD<Row>> edges(Queries given, Promise promise, long broadcastBytes) {
    Metric metric = promise.metric();
    OptionalInt k = outputs(table.count() + (given == null ? 0 : given.count()), promise);
    if (k.isEmpty()) {
      return Optional.empty();
    }
    Projected projected = project(metric, k.getAsInt(), promise.seed());
    RadiusSearch search =
        new RadiusSearch(
            Metric.EUCLIDEAN, Math.sqrt(1 + promise.epsilon()) * metric.length(promise.radius()));
    JavaRDD<Tagged<Point>> queries = given == null ? table.rows() : given.rows;
    // The projection would put rows of zeros, which are at 1 from every row, in one place.
    JavaRDD<Tagged<Point>> asking =
        metric == Metric.COSINE && promise.radius() < 1
            ? queries.filter(query -> !query.row().isZero())
            : queries;
    return Optional.of(
        new TableScan<>(projected.table(), search::space, broadcastBytes)
            .pairs(new Queries(project(asking, metric, projected.map())), search)
            .map(
                edge ->
                    RowFactory.create(
                        edge.get(0),
                        edge.get(1),
                        metric.distance(edge.getDouble(2), edge.getDouble(2) * edge.getDouble(2)),
                        edge.get(3))));
  }

  /** The k that keeps the promise, or nothing if such rows would be no smaller than the table's. */
  private OptionalInt outputs(long points, Promise promise) {
    long rows = Math.max(2, points);
    long stored = Math.min(width, table.bytes() / table.count() / Double.BYTES);
    if (stored < 2
        || Bound.gaussian().epsilon(rows, stored - 1, promise.delta()) > promise.epsilon()) {
      return OptionalInt.empty();
    }
    return OptionalInt.of((int) Bound.gaussian().k(rows, promise.epsilon(), promise.delta()));
  }

  private synchronized Projected project(Metric metric, int k, long seed) {
    return copies.computeIfAbsent(
        List.of(metric, k, seed),
        settings -> {
          Shape shape = new Shape(metric.width(width), k, seed);
          LazyBroadcast<RowMap> map = new LazyBroadcast<>(DenseEntries.gaussian(shape));
          return new Projected(
              map, table.with(project(table.rows(), metric, map), RowForm.Points.ofWidth(k)));
        });
  }

  private static JavaRDD<Tagged<Point>> project(
      JavaRDD<Tagged<Point>> rows, Metric metric, LazyBroadcast<RowMap> map) {
    Broadcast<RowMap> broadcast = map.broadcast(rows.context());
    return SearchSpace.inBands(
        rows,
        band -> {
          double[][] projected =
              broadcast
                  .value()
                  .apply(VectorOps.active(), new PointSpace(metric).prepare(Tagged.points(band)));
          return Tagged.with(
              band, Arrays.stream(projected).map(Point::dense).toArray(Point[]::new));
        });
  }

  public synchronized void release() {
    for (Projected copy : copies.values()) {
      copy.table().release();
      copy.map().release();
    }
    copies.clear();
  }
}
