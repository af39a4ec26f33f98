package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.UniformLevels.Rounding;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Directions;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.linalg.RowMoments;
import lowdim.internal.core.linalg.SecondMoments;
import lowdim.internal.core.linalg.SubspaceIteration;
import lowdim.internal.core.maps.FloatMatrixMap;
import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.maps.Rotation;

/**
 * How many bits each coordinate of a code gets. A fitted allocation spends the bits on the
 * principal components of a sample, according to their variance. Components that get equally many
 * bits are rotated together, which makes them nearly Gaussian.
 *
 * @param basis the weight of each feature in each coordinate, or null if a seeded random rotation
 *     gives the coordinates
 * @param widths the bits of each coordinate
 * @param deviations the usual size of each coordinate in a row of length 1
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record BitAllocation(float[][] basis, int[] widths, double[] deviations)
    implements Serializable {
  /** The sample and the basis each hold at most about this many values. */
  private static final int MOST_VALUES = 1 << 24;

  private static final int MOST_ROWS = 1 << 15;

  /** Up to here all components are found exactly, and above it the first few by iteration. */
  private static final int WIDEST_EXACT = 1 << 12;

  private static final int ITERATIONS = 2;

  /**
   * One row in this many is kept from the components, and their variance is measured on those and
   * as many others. In a small sample, the rows that made the components leave the later ones empty
   * and new rows do not, and a code must serve both.
   */
  private static final int HELD_OUT = 8;

  /**
   * No component counts as smaller than this share of the mean variance, as new rows may use it.
   */
  static final double LEAST_VARIANCE = 1e-4;

  /**
   * Rows differ most in their leading components, so each further bit widens a grid by this share.
   */
  private static final double HEADROOM = 0.06;

  /** The rows that are worth sampling. */
  public static int sampleRows(int width) {
    return Math.min(MOST_ROWS, MOST_VALUES / width);
  }

  /** The first so many rows of a sample make neither its centroids nor its components. */
  public static int heldOut(int rows) {
    return (rows + HELD_OUT - 1) / HELD_OUT;
  }

  /** The bits spread as evenly as they can be over the coordinates of a plain rotation. */
  public static BitAllocation even(int features, int bits) {
    int[] widths = new int[Math.min(features, bits)];
    Arrays.setAll(widths, t -> bits / features + (t < bits % features ? 1 : 0));
    double[] deviations = new double[widths.length];
    Arrays.fill(deviations, 1 / Math.sqrt(features));
    return new BitAllocation(null, widths, deviations);
  }

  /** The share of a row's squared length that a trellis loses with an {@link #even} allocation. */
  double evenLoss(int features) {
    return IntStream.range(0, features)
        .mapToDouble(t -> Rounding.TRELLIS.error(t < widths.length ? widths[t] : 0))
        .average()
        .orElseThrow();
  }

  /**
   * The sample is {@linkplain Centering#centred centred}, in random order, and not empty. Each row
   * is overwritten by its direction from its centroid, since each gets a grid of its own scale.
   */
  public static BitAllocation of(List<float[]> sample, float[][] centroids, int bits, long seed) {
    Clustering.toDirections(sample, centroids);
    int heldOut = heldOut(sample.size());
    float[][] components =
        components(sample.subList(heldOut, sample.size()), sample.get(0).length, bits, seed);
    double[] variances =
        variances(components, sample.subList(0, Math.min(sample.size(), 2 * heldOut)));
    int[] widths = Arrays.stream(widths(variances, bits)).filter(width -> width > 0).toArray();
    float[][] basis = Precision.SINGLE.allocate(components.length, widths.length);
    double[] deviations = new double[widths.length];
    for (int from = 0, to = 0; from < widths.length; from = to) {
      while (to < widths.length && widths[to] == widths[from]) {
        to++;
      }
      Rotation rotation = new Rotation(to - from, seed, widths[from]);
      for (int j = 0; j < components.length; j++) {
        double[][] row = {Precision.DOUBLE.of(Arrays.copyOfRange(components[j], from, to))};
        rotation.apply(VectorOps.active(), row);
        System.arraycopy(Precision.SINGLE.of(row[0]), 0, basis[j], from, to - from);
      }
      for (int i = from; i < to; i++) {
        double[][] output = new double[1][to - from];
        output[0][i - from] = 1;
        rotation.apply(VectorOps.active(), output);
        for (int t = from; t < to; t++) {
          deviations[t] += variances[i] * output[0][t - from] * output[0][t - from];
        }
      }
    }
    Arrays.setAll(deviations, t -> Math.sqrt(deviations[t]) * (1 + HEADROOM * (widths[t] - 1)));
    return new BitAllocation(basis, widths, deviations);
  }

  private static float[][] components(List<float[]> rows, int width, int bits, long seed) {
    Supplier<Iterator<Point>> points =
        () -> rows.stream().map(row -> Point.dense(Precision.DOUBLE.of(row))).iterator();
    int count = Math.min(bits, Math.min(width, MOST_VALUES / width));
    HeapBudget.require(
        width <= WIDEST_EXACT ? 1.5 * width * width : 3.0 * width * count,
        Phrases.format("A budget of bytes for %,d features", width),
        "Set bits instead, which needs no matrix");
    if (width <= WIDEST_EXACT) {
      return Directions.exactly(
              Matrices.symmetric(RowMoments.triangle(points.get(), width), width), count)
          .weights();
    }
    SecondMoments moments =
        new SecondMoments() {
          @Override
          public int size() {
            return width;
          }

          @Override
          public double[] times(float[] matrix, int columns) {
            return RowMoments.times(points.get(), matrix, columns);
          }
        };
    // Beyond the rank the iteration would give zeros. Each row adds 1 to the trace.
    int found = Math.max(1, Math.min(count, rows.size()));
    return new SubspaceIteration(moments, Math.max(1, rows.size()), found, seed)
        .find(found, OptionalInt.of(ITERATIONS))
        .weights();
  }

  /** Those of the rows along the components, made to descend by pooling the ones that do not. */
  private static double[] variances(float[][] components, List<float[]> rows) {
    RowBlock block = new RowBlock();
    rows.forEach(block::add);
    double[] squares = new double[components[0].length];
    for (float[] output : new FloatMatrixMap(components).applySingle(VectorOps.active(), block)) {
      Arrays.setAll(squares, t -> squares[t] + (double) output[t] * output[t] / rows.size());
    }
    double least =
        Math.max(Float.MIN_NORMAL, LEAST_VARIANCE * Arrays.stream(squares).average().orElseThrow());
    double[] variances = new double[squares.length];
    for (int from = 0, to = 0; from < squares.length; from = to) {
      // The pool that starts here ends where its mean is greatest.
      double sum = 0;
      double best = -1;
      for (int t = from; t < squares.length; t++) {
        sum += squares[t];
        if (sum / (t + 1 - from) >= best) {
          best = sum / (t + 1 - from);
          to = t + 1;
        }
      }
      Arrays.fill(variances, from, to, Math.max(least, best));
    }
    return variances;
  }

  /**
   * Each bit goes where it takes most off the error of a distance. That error is the rounding
   * error, which follows the variance, times the difference between neighbours, which follows about
   * its root. The widths descend, since the variances do.
   */
  private static int[] widths(double[] variances, long bits) {
    int[] widths = new int[variances.length];
    ToDoubleFunction<Integer> gain =
        t ->
            variances[t]
                * Math.sqrt(variances[t])
                * (Rounding.TRELLIS.error(widths[t]) - Rounding.TRELLIS.error(widths[t] + 1));
    PriorityQueue<Integer> open =
        new PriorityQueue<>(Comparator.comparingDouble(gain).reversed().thenComparing(t -> t));
    IntStream.range(0, widths.length).forEach(open::add);
    for (long left = bits; left > 0 && !open.isEmpty(); left--) {
      int best = open.poll();
      if (++widths[best] < CodeLayout.MOST_BITS) {
        open.add(best);
      }
    }
    return widths;
  }
}
