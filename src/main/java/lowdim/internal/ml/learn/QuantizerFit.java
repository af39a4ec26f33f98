package lowdim.internal.ml.learn;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.BitAllocation;
import lowdim.internal.core.codes.Centering;
import lowdim.internal.core.codes.Clustering;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.codes.Preprocessing;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeRecall;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;

/**
 * Learns a quantizer from a sample that is chosen by the rows' content, so that it has the same
 * bits in any partitioning.
 *
 * @param projection null for none
 */
public record QuantizerFit(int inputs, Metric metric, MapSpec projection, long seed) {
  /** The mean of this many rows adds a thousandth to the squared length of a centred row. */
  private static final int ROWS_FOR_CENTRE = 1000;

  /** Every row is compared with every centroid, and bits are chosen for fast encoding. */
  private static final int CELLS_FOR_BITS = 63;

  /** With the origin, two coders and the mark of a row without a direction, they fill ten bits. */
  private static final int CELLS_FOR_BYTES = 510;

  /**
   * Cells are judged by codes of this many bits, so that no size of a code gets other centroids.
   */
  private static final int JUDGING_BITS = 2;

  private static final int JUDGING_ROWS = 4096;
  private static final int JUDGING_VALUES = 1 << 22;

  /** The recall that cells must add. */
  private static final double WORTHWHILE = 0.004;

  /**
   * A quantizer, and how it did on rows that made neither its centroids nor its components.
   *
   * @param recall empty if those were too few
   */
  public record Result(QuantizerSpec spec, Optional<CodeRecall> recall) {}

  /** One of the two sizes is 0. It takes two scans, or one if the first sample holds all rows. */
  public Result fit(JavaRDD<Point> rows, int bits, int bytes) {
    Preprocessing preprocessing = preprocessing();
    int most =
        (int)
            Math.min(
                ROWS_FOR_CENTRE, RowSample.RESULT_BYTES / Double.BYTES / preprocessing.outputs());
    List<Point> few = RowSample.of(rows, most, seed);
    if (few.isEmpty()) {
      throw new BadInputException("There is no valid row to learn from. Fit on some rows.");
    }
    return RowSample.isWhole(few, most)
        ? fit(few, bits, bytes)
        : fit(few, centering -> largerSample(rows, few, preprocessing, centering), bits, bytes);
  }

  /** The same on distinct rows in random order, without Spark. */
  public Result fit(List<Point> rows, int bits, int bytes) {
    return fit(
        rows.subList(0, Math.min(rows.size(), ROWS_FOR_CENTRE)),
        centering ->
            preprocessed(preprocessing(), rows).stream()
                .map(centering::centred)
                .filter(Objects::nonNull)
                .toList(),
        bits,
        bytes);
  }

  /** The larger sample starts with the few rows. */
  private Result fit(
      List<Point> few, Function<Centering, List<float[]>> larger, int bits, int bytes) {
    Centering centering = Centering.of(preprocessed(preprocessing(), few));
    List<float[]> sample = larger.apply(centering);
    int features = centering.mean().length;
    int heldOut = Math.min(BitAllocation.heldOut(sample.size()), sample.size() - 1);
    float[][] centroids = centroids(sample, heldOut, bytes == 0 ? CELLS_FOR_BITS : CELLS_FOR_BYTES);
    BitAllocation allocation =
        bytes == 0
            ? BitAllocation.even(features, bits * features)
            : BitAllocation.of(sample, centroids, QuantizerSpec.levelBits(bytes, features), seed);
    QuantizerSpec spec =
        new QuantizerSpec(
            CodeLayout.VERSION,
            inputs,
            metric,
            projection,
            centering,
            centroids,
            seed,
            allocation,
            bytes);
    return new Result(
        spec, CodeRecall.of(spec.build(), few.subList(0, Math.min(few.size(), heldOut))));
  }

  /** Those of the groups, or of cells where sampled rows find more neighbours with them. */
  private float[][] centroids(List<float[]> sample, int heldOut, int mostCells) {
    Clustering clustering = new Clustering(sample.subList(heldOut, sample.size()), seed);
    float[][] groups = clustering.groups();
    return clustering
        .cells(mostCells)
        .filter(cells -> recall(sample, cells) > recall(sample, groups) + WORTHWHILE)
        .orElse(groups);
  }

  private double recall(List<float[]> sample, float[][] centroids) {
    int features = centroids[0].length;
    Centering none = new Centering(new double[features], 1);
    BitAllocation even = BitAllocation.even(features, JUDGING_BITS * features);
    Quantizer quantizer =
        new QuantizerSpec(
                CodeLayout.VERSION,
                features,
                Metric.EUCLIDEAN,
                null,
                none,
                centroids,
                seed,
                even,
                0)
            .build();
    List<Point> rows =
        sample.stream()
            .limit(Math.min(JUDGING_ROWS, JUDGING_VALUES / features))
            .map(row -> Point.dense(Precision.DOUBLE.of(row)))
            .toList();
    return CodeRecall.of(quantizer, rows).map(CodeRecall::recall).orElse(0.0);
  }

  private Preprocessing preprocessing() {
    Preprocessing preprocessing =
        new Preprocessing(inputs, metric, projection == null ? null : projection.build());
    if (preprocessing.outputs() > Quantizer.WIDEST) {
      throw BadInputException.of(
          "A code makes every row dense, so a quantizer takes at most %,d features, and these rows"
              + " have %,d. Project them first: set its projection, or give --bits or --bytes with"
              + " the method sparse-sign or randomized-pca.",
          Quantizer.WIDEST, preprocessing.outputs());
    }
    return preprocessing;
  }

  private static List<double[]> preprocessed(Preprocessing preprocessing, List<Point> rows) {
    VectorOps ops = VectorOps.active();
    List<double[]> finite =
        Arrays.stream(preprocessing.apply(ops, RowBlock.of(rows.toArray(Point[]::new))))
            .filter(ops::allFinite)
            .toList();
    if (finite.isEmpty()) {
      throw new BadInputException("The projection overflows on these rows. Scale them down.");
    }
    return finite;
  }

  /**
   * The first sample holds the smallest hashes, which shows up to which hash a larger one reaches.
   * So each task sends only rows that are wanted, and not a whole sample of its own.
   */
  private List<float[]> largerSample(
      JavaRDD<Point> rows, List<Point> few, Preprocessing preprocessing, Centering centering) {
    long key = RowSample.hashKey(seed, 0);
    int wanted = BitAllocation.sampleRows(preprocessing.outputs());
    double reach = (few.get(few.size() - 1).hash(key) + 0x1p63) * wanted / few.size() - 0x1p63;
    LazyBroadcast<Preprocessing> shared = new LazyBroadcast<>(preprocessing);
    Broadcast<Preprocessing> sent = shared.broadcast(rows.context());
    try {
      return RowSample.shrunk(
          rows,
          key,
          hash -> hash <= reach,
          (long) Float.BYTES * wanted * preprocessing.outputs(),
          block ->
              Arrays.stream(sent.value().apply(VectorOps.active(), RowBlock.of(block)))
                  .map(centering::centred)
                  .toArray(float[][]::new));
    } finally {
      shared.release();
    }
  }
}
