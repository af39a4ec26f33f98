package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import lowdim.internal.core.Choices;
import lowdim.internal.core.ivf.CentroidDistances;
import lowdim.internal.core.ivf.CoarseProjection;
import lowdim.internal.core.ivf.CoarseQuantizer;
import lowdim.internal.core.ivf.ProbeRule;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.spark.Phase;
import lowdim.internal.ml.spark.RowSample;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/**
 * An inverted-file index: the k-means cells of a table under one metric, and a copy of the table in
 * which each row has its cell. Rows whose key has too few rows get no cell, and are searched in
 * full.
 *
 * @param <R> a row
 */
final class CellIndex<R> {
  /** A smaller key has so few rows in a cell that its queries may as well meet them all. */
  private static final int FEWEST_FOR_CELL = 8;

  private static final int BAND = 96;

  final Metric metric;
  final long seed;
  final CoarseQuantizer cells;

  private final SearchSpace<R> source;
  private final LazyBroadcast<CoarseQuantizer> shared;

  /** Both are null until a search needs them. */
  private SearchTable<R> homed;

  private LazyBroadcast<HashMap<String, long[]>> cellRows;

  /** Says which cells each query probes. */
  record Router(
      Broadcast<CoarseQuantizer> cells, Broadcast<HashMap<String, long[]>> cellRows, ProbeRule rule)
      implements Serializable {
    /** The queries with their cells, given their prepared forms. */
    List<Tagged<Point>> route(
        List<Tagged<Point>> queries, List<Tagged<Point>> prepared, Space<?> space) {
      List<Tagged<Point>> routed = new ArrayList<>();
      for (List<Tagged<Point>> band : ListUtils.partition(prepared, BAND)) {
        for (CentroidDistances distances :
            distances(cells.value(), placed(space, Tagged.points(band)))) {
          Tagged<Point> query = queries.get(routed.size());
          long[] sizes = cellRows.value().get(query.key());
          routed.add(sizes == null ? query : query.in(rule.cells(distances, sizes)));
        }
      }
      return routed;
    }
  }

  private CellIndex(SearchSpace<R> source, long seed, CoarseQuantizer cells) {
    this.source = source;
    this.seed = seed;
    this.cells = cells;
    metric = source.space().get().metric();
    shared = new LazyBroadcast<>(cells);
  }

  /** Two scans. It gives nothing for a table that would not fill two cells. */
  static <R> Optional<CellIndex<?>> fit(SearchSpace<R> source, long seed) {
    return !CoarseQuantizer.fillsTwo(source.table().count())
        ? Optional.empty()
        : Optional.of(
            Phase.named(
                source.table().spark().sparkContext(),
                "making cells",
                () -> new CellIndex<>(source, seed, learn(source, seed))));
  }

  private static CoarseQuantizer learn(SearchSpace<?> source, long seed) {
    JavaRDD<Point> rows = source.ownQueries().map(Tagged::row);
    long count = source.table().count();
    Space.Source<?> space = source.own();
    Point[] sample =
        placed(
            space.get(),
            space
                .get()
                .prepare(RowSample.of(rows, CoarseProjection.SAMPLE, seed).toArray(Point[]::new)));
    LazyBroadcast<CoarseProjection> projection =
        new LazyBroadcast<>(CoarseProjection.fit(sample, count, seed));
    int cells = CoarseQuantizer.cellsFor(count, projection.value());
    int wanted = CoarseQuantizer.sampleSize(cells);
    Broadcast<CoarseProjection> sent = projection.broadcast(rows.context());
    // Copies count once, and so leave fewer cells to the fewer distinct rows.
    List<float[]> reduced =
        RowSample.shrunk(
            rows,
            RowSample.hashKey(seed, 2),
            hash -> (hash >>> 11) * 0x1p-53 < (double) wanted / count,
            (long) Float.BYTES * wanted * projection.value().outputs(),
            block -> sent.value().apply(placed(space.get(), space.get().prepare(block))));
    projection.release();
    // Among very few distinct rows, the chance for each may have chosen none.
    float[][] chosen =
        reduced.isEmpty() ? projection.value().apply(sample) : reduced.toArray(float[][]::new);
    return CoarseQuantizer.fit(projection.value(), chosen, cells, seed);
  }

  /** Prepared queries as the cells see them. Under dot, the cells go by direction. */
  static Point[] placed(Space<?> space, Point[] prepared) {
    Point[] rows = space.rows(prepared);
    return space.metric() == Metric.DOT
        ? Arrays.stream(rows).map(Point::unit).toArray(Point[]::new)
        : rows;
  }

  static CentroidDistances[] distances(CoarseQuantizer cells, Point[] placed) {
    return cells.centroidDistances(cells.coarseProjection().apply(placed));
  }

  /** The table with the cells of its rows. The first call finds them, and persists it. */
  synchronized SearchTable<R> homed() {
    if (homed == null) {
      homed = Phase.named(context(), "finding the cells of the rows", this::home);
      int count = cells.count();
      HashMap<String, long[]> sizes = new HashMap<>();
      homed
          .rows()
          .filter(row -> row.cells() != null)
          .map(row -> new Tuple2<>(row.key(), row.cell()))
          .countByValue()
          .forEach(
              (list, rows) ->
                  sizes.computeIfAbsent(list._1(), first -> new long[count])[list._2()] = rows);
      cellRows = new LazyBroadcast<>(sizes);
    }
    return homed;
  }

  private SearchTable<R> home() {
    SearchTable<R> table = source.table();
    long fewest = (long) FEWEST_FOR_CELL * cells.count();
    HashSet<String> large =
        new HashSet<>(
            !table.hasKeys()
                ? List.of("")
                : table
                    .rows()
                    .mapToPair(row -> new Tuple2<>(row.key(), 1L))
                    .reduceByKey(Long::sum)
                    .filter(key -> key._2() >= fewest)
                    .keys()
                    .collect());
    Broadcast<CoarseQuantizer> sent = shared.broadcast(context());
    Space.Source<R> space = source.own();
    return table.with(
        SearchSpace.inBands(
            table.rows(),
            band -> {
              Point[] rows =
                  band.stream().map(row -> SearchSpace.asQuery(row).row()).toArray(Point[]::new);
              CentroidDistances[] distances =
                  distances(sent.value(), placed(space.get(), space.get().prepare(rows)));
              return IntStream.range(0, rows.length)
                  .mapToObj(
                      r ->
                          large.contains(band.get(r).key())
                              ? band.get(r).in(new int[] {distances[r].home()})
                              : band.get(r))
                  .toList();
            }),
        table.form());
  }

  /** For each large key, its rows in each cell. */
  Map<String, long[]> cellRows() {
    var unused = homed();
    return cellRows.value();
  }

  /**
   * A scan of the cells that a rule chooses. Without one, it is a scan of all rows that finds them
   * as {@link Located}.
   *
   * @param space one for the rows of this table
   */
  @SuppressWarnings("unchecked")
  TableScan<R> scan(Space.Source<?> space, ProbeRule rule, long broadcastBytes) {
    SearchTable<R> table = homed();
    Router router =
        rule == null
            ? null
            : new Router(shared.broadcast(context()), cellRows.broadcast(context()), rule);
    return new TableScan<>(table, (Space.Source<R>) space, broadcastBytes, router, rule == null);
  }

  private SparkContext context() {
    return source.table().spark().sparkContext();
  }

  ModelState state() {
    return cells.state().with("metric", Choices.label(metric));
  }

  static <R> CellIndex<R> load(SearchSpace<R> source, ModelState state) {
    return new CellIndex<>(source, Long.parseLong(state.text("seed")), CoarseQuantizer.load(state));
  }

  /** As {@link SearchTable#unpersist}. */
  synchronized void unpersist() {
    Optional.ofNullable(homed).ifPresent(SearchTable::unpersist);
  }

  synchronized void release() {
    shared.release();
    if (homed != null) {
      homed.release();
      cellRows.release();
    }
  }
}
