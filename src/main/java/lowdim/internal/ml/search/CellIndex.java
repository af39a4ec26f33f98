package lowdim.internal.ml.search;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import lowdim.internal.core.Choices;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.ivf.CoarseProjection;
import lowdim.internal.core.ivf.CoarseQuantizer;
import lowdim.internal.core.ivf.CostModel;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.spark.PartitionSums;
import lowdim.internal.ml.spark.Phase;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/** The cells of a table under one metric, and how full each is. */
final class CellIndex {
  final SearchTable<Point> table;
  final Metric metric;
  final long seed;
  final CoarseQuantizer cells;
  final long[] cellRows;
  final long[] cellBytes;

  /** The mean number in a row. */
  private final double nonZeros;

  private final LazyBroadcast<CoarseQuantizer> shared;

  private CellIndex(
      SearchTable<Point> table,
      Metric metric,
      long seed,
      LazyBroadcast<CoarseQuantizer> shared,
      long[][] sizes,
      double nonZeros) {
    this.table = table;
    this.metric = metric;
    this.seed = seed;
    this.shared = shared;
    this.nonZeros = nonZeros;
    cells = shared.value();
    cellRows = sizes[0];
    cellBytes = sizes[1];
  }

  /** Three scans. It gives nothing for a table that would not fill two cells. */
  static Optional<CellIndex> fit(SearchTable<Point> table, Metric metric, long seed) {
    return !CoarseQuantizer.fillsTwo(table.count())
        ? Optional.empty()
        : Optional.of(
            Phase.named(
                table.spark().sparkContext(), "making cells", () -> learn(table, metric, seed)));
  }

  private static CellIndex learn(SearchTable<Point> table, Metric metric, long seed) {
    Point[] sample =
        new PointSpace(metric)
            .prepare(
                RowSample.of(table.rows().values(), CoarseProjection.SAMPLE, seed)
                    .toArray(Point[]::new));
    CoarseProjection coarseProjection = CoarseProjection.fit(sample, seed);
    List<float[]> reduced = reducedSample(table, metric, coarseProjection, seed);
    // Among very few distinct rows, the chance for each may have chosen none.
    float[][] rows =
        reduced.isEmpty() ? coarseProjection.apply(sample) : reduced.toArray(float[][]::new);
    LazyBroadcast<CoarseQuantizer> shared =
        new LazyBroadcast<>(CoarseQuantizer.fit(coarseProjection, rows, seed));
    Broadcast<CoarseQuantizer> sent = shared.broadcast(table.spark().sparkContext());
    double[][] sums =
        PartitionSums.of(
            table.rows().rdd().toJavaRDD(),
            part -> {
              double[][] sizes = new double[2][sent.value().count()];
              homed(part, sent.value(), metric)
                  .forEachRemaining(
                      row -> {
                        sizes[0][row._1()]++;
                        sizes[1][row._1()] += (double) row._2()._2().bytes();
                      });
              return sizes;
            });
    return new CellIndex(
        table,
        metric,
        seed,
        shared,
        new long[][] {longs(sums[0]), longs(sums[1])},
        Arrays.stream(sample).mapToInt(Point::nonZeros).average().orElseThrow());
  }

  /** Copies count once, and so leave fewer cells to the fewer distinct rows. */
  private static List<float[]> reducedSample(
      SearchTable<Point> table, Metric metric, CoarseProjection coarseProjection, long seed) {
    int wanted = CoarseQuantizer.sampleSize(table.count(), coarseProjection);
    double chance = (double) wanted / table.count();
    LazyBroadcast<CoarseProjection> shared = new LazyBroadcast<>(coarseProjection);
    Broadcast<CoarseProjection> sent = shared.broadcast(table.spark().sparkContext());
    try {
      return RowSample.shrunk(
          table.rows().values(),
          RowSample.hashKey(seed, 2),
          hash -> (hash >>> 11) * 0x1p-53 < chance,
          (long) Float.BYTES * wanted * coarseProjection.outputs(),
          block -> sent.value().apply(new PointSpace(metric).prepare(block)));
    } finally {
      shared.release();
    }
  }

  /** Each row after the number of its cell. */
  static Iterator<Tuple2<Integer, Tuple2<Object, Point>>> homed(
      Iterator<Tuple2<Object, Point>> rows, CoarseQuantizer cells, Metric metric) {
    return Lazily.flatten(
        Shards.bands(rows),
        band -> {
          int[] homes =
              cells.homes(cells.coarseProjection().apply(BlockJoin.prepared(band, metric)));
          return IntStream.range(0, homes.length)
              .mapToObj(r -> new Tuple2<>(homes[r], band.get(r)))
              .iterator();
        });
  }

  Broadcast<CoarseQuantizer> broadcast() {
    return shared.broadcast(table.spark().sparkContext());
  }

  CostModel costs(long queries, int width) {
    boolean sparse = PointSpace.isSparse(nonZeros, width);
    return new CostModel(table.count(), queries, sparse ? nonZeros : width, sparse);
  }

  ModelState state() {
    return cells
        .state()
        .with("metric", Choices.label(metric))
        .with("nonZeros", nonZeros)
        .with("rows", Arrays.stream(cellRows).asDoubleStream().toArray())
        .with("bytes", Arrays.stream(cellBytes).asDoubleStream().toArray());
  }

  static CellIndex load(SearchTable<Point> table, ModelState state) {
    return new CellIndex(
        table,
        Metric.of(state.text("metric")),
        Long.parseLong(state.text("seed")),
        new LazyBroadcast<>(CoarseQuantizer.load(state)),
        new long[][] {longs(state.numbers("rows")), longs(state.numbers("bytes"))},
        state.number("nonZeros"));
  }

  private static long[] longs(double[] whole) {
    return Arrays.stream(whole).mapToLong(value -> (long) value).toArray();
  }

  void release() {
    shared.release();
  }
}
