package lowdim.internal.ml.learn;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.BitAllocation;
import lowdim.internal.core.codes.Centering;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.codes.Preprocessing;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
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
public record QuantizerFit(int inputs, boolean cosine, MapSpec projection, long seed) {
  /** The mean of this many rows adds a thousandth to the squared length of a centred row. */
  private static final int ROWS_FOR_CENTRE = 1000;

  /** The same number of bits for each coordinate. One scan. */
  public QuantizerSpec withBits(JavaRDD<Point> rows, int bits) {
    Preprocessing preprocessing = preprocessing();
    Centering centering = Centering.of(preprocessed(preprocessing, sample(rows, preprocessing)));
    int[] widths = new int[preprocessing.outputs()];
    double[] deviations = new double[widths.length];
    Arrays.fill(widths, bits);
    Arrays.fill(deviations, 1);
    return spec(centering, new BitAllocation(null, widths, deviations));
  }

  /** Codes of at most that many bytes. Two scans. */
  public QuantizerSpec withBytes(JavaRDD<Point> rows, int bytes) {
    Preprocessing preprocessing = preprocessing();
    List<Point> few = sample(rows, preprocessing);
    Centering centering = Centering.of(preprocessed(preprocessing, few));
    long bits = (long) Byte.SIZE * (bytes - CodeLayout.HEADER_BYTES);
    return spec(
        centering, BitAllocation.of(largerSample(rows, few, preprocessing, centering), bits, seed));
  }

  private QuantizerSpec spec(Centering centering, BitAllocation budget) {
    return new QuantizerSpec(
        inputs,
        cosine,
        projection,
        centering.mean(),
        centering.unit(),
        seed,
        budget.basis(),
        budget.widths(),
        budget.deviations());
  }

  private Preprocessing preprocessing() {
    Preprocessing preprocessing =
        new Preprocessing(inputs, cosine, projection == null ? null : projection.build());
    if (preprocessing.outputs() > Quantizer.WIDEST) {
      throw BadInputException.of(
          "A code makes every row dense, so a quantizer takes at most %,d features, and these rows"
              + " have %,d. Project them first: set its projection, or give --bits or --bytes with"
              + " the method sparse-sign or randomized-pca.",
          Quantizer.WIDEST, preprocessing.outputs());
    }
    return preprocessing;
  }

  private List<Point> sample(JavaRDD<Point> rows, Preprocessing preprocessing) {
    long most = RowSample.RESULT_BYTES / Double.BYTES / preprocessing.outputs();
    List<Point> sample = RowSample.of(rows, (int) Math.min(ROWS_FOR_CENTRE, most), seed);
    if (sample.isEmpty()) {
      throw new BadInputException("There is no valid row to learn from. Fit on some rows.");
    }
    return sample;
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
