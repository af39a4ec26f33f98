package lowdim.internal.core.linalg;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * Finds leading eigenvectors as Halko, Martinsson and Tropp's range finder does: a random basis is
 * multiplied by the matrix and made orthonormal, again and again.
 *
 * <p>Plain products crawl when the eigenvalues are close together, as in noise or text. There a
 * round applies a Chebyshev polynomial of the matrix instead, which keeps all that lies below the
 * basis's smallest eigenvalue small. The basis is multiplied one strip of columns at a time, so
 * that nothing of its whole size ever travels or is copied.
 */
public final class SubspaceIteration {
  /** Where it ends if the number of iterations is left to it. */
  public static final int MOST_ITERATIONS = 30;

  /** An eigenvalue below this share of the largest is rounding error, whatever the features. */
  public static final double SMALLEST_SHARE = 1e-28;

  /** As doubles these take 32 MB, half of what Kryo lets a task return. */
  private static final int STRIP_VALUES = 1 << 22;

  /** It stops when less than this share of the variance is likely still to be gained. */
  private static final double ENOUGH = 0.005;

  /**
   * Nor may the eigenvalues grow by more than this on average, as small ones do unseen in the sum.
   */
  private static final double STEADY = 0.02;

  private static final int HIGHEST_DEGREE = 4;
  private static final int MOST_SWEEPS = 3;

  /** A round may stretch one direction this much more than another, and floats still hold both. */
  private static final double LARGEST_STRETCH = 1e6;

  /**
   * A column with less than this share of its squared length outside the earlier ones is in doubt.
   */
  private static final double DEPENDENT = 1e-6;

  private final SecondMoments matrix;
  private final double trace;
  private final TallMatrix basis;

  /**
   * @param trace that of the matrix, by which its products are divided to stay within a float
   * @param columns of the basis, at most the size of the matrix
   */
  public SubspaceIteration(SecondMoments matrix, double trace, int columns, long seed) {
    this.matrix = matrix;
    this.trace = trace;
    Draws draws = new Draws(seed, Purpose.RANGE_FINDER);
    float[][] start = Precision.SINGLE.allocate(matrix.size(), columns);
    for (float[] row : start) {
      for (int t = 0; t < columns; t++) {
        row[t] = draws.nextInt() * 0x1p-31f;
      }
    }
    basis = new TallMatrix(start);
  }

  /**
   * The first {@code count} directions. Their moments are exact, also where they are not yet the
   * largest. Call this once.
   *
   * @param iterations the products between the first and the last, or empty for as many as pay
   */
  public Directions find(int count, OptionalInt iterations) {
    var unused = round(1, 0);
    double[] values = {};
    double captured = 0;
    double lastGain = 0;
    int most = iterations.orElse(MOST_ITERATIONS);
    for (int done = 0, rounds = 1; done < most; rounds++) {
      double floor = values.length == 0 ? 0 : values[values.length - 1];
      int degree = floor > 0 ? Math.min(most - done, degree(values[0] / floor)) : 1;
      double[] before = values;
      values = SymmetricEigen.of(round(degree, floor)).values();
      done += degree;
      double gain = Arrays.stream(values, 0, count).sum() - captured;
      captured += gain;
      // Gains that still grow come from a direction that is only now rising out of the rest.
      boolean settled = rounds > 2 && gain <= lastGain && rounds * gain < ENOUGH * captured;
      if (iterations.isEmpty()
          && (settled || Math.abs(gain) < 1e-6 * captured)
          && growth(before, values, count) < STEADY) {
        break;
      }
      lastGain = gain;
    }
    return rayleighRitz(count);
  }

  /** The mean relative growth of the first values, but for those that are mere rounding error. */
  private static double growth(double[] before, double[] after, int count) {
    return IntStream.range(0, Math.min(before.length, count))
        .filter(t -> after[t] > SMALLEST_SHARE * after[0])
        .mapToDouble(t -> Math.abs(1 - before[t] / after[t]))
        .average()
        .orElse(1);
  }

  private static int degree(double spread) {
    int degree = (int) (StrictMath.log(LARGEST_STRETCH) / StrictMath.log(4 * spread));
    return Math.max(1, Math.min(HIGHEST_DEGREE, degree));
  }

  /**
   * Applies the polynomial that is small from 0 to the floor, or else the matrix itself, or at
   * degree 0 nothing. It returns the matrix as seen in the basis from before.
   */
  private double[][] round(int degree, double floor) {
    int columns = basis.columns();
    int width = Math.max(1, STRIP_VALUES / matrix.size());
    double[][] seen = new double[columns][columns];
    for (int first = 0; first < columns; first += width) {
      int count = Math.min(width, columns - first);
      float[] strip = basis.strip(first, count);
      double[] product = times(strip, count);
      // The columns before this strip are new already, and symmetry stands in for them.
      double[][] dots = basis.dots(product, count);
      for (int s = first; s < first + count; s++) {
        for (int t = s; t < columns; t++) {
          seen[s][t] = dots[s - first][t];
          seen[t][s] = seen[s][t];
        }
      }
      if (degree > 0) {
        basis.setStrip(
            first,
            count,
            floor > 0
                ? chebyshev(strip, product, count, degree, floor)
                : Precision.SINGLE.of(product));
      }
    }
    if (degree > 0) {
      orthonormalize();
    }
    return seen;
  }

  /**
   * Where one direction swamped all columns, a sweep leaves the rest short, and another follows.
   */
  private void orthonormalize() {
    boolean done = false;
    for (int sweep = 0; sweep < MOST_SWEEPS && !done; sweep++) {
      double[][] gram = basis.gram();
      double[][] inverse = new Cholesky(gram).inverseColumns();
      basis.multiply(inverse);
      done = IntStream.range(0, gram.length).allMatch(t -> isIndependent(gram, inverse, t));
    }
  }

  /** From the inverse of the Gram matrix's Cholesky factor, which may be transposed. */
  private static boolean isIndependent(double[][] gram, double[][] inverse, int column) {
    return gram[column][column] * inverse[column][column] * inverse[column][column] < 1 / DEPENDENT;
  }

  /** T(n + 1) = 2 X T(n) - T(n - 1), where X takes the range from 0 to the floor to [-1, 1]. */
  private float[] chebyshev(float[] strip, double[] product, int count, int degree, double floor) {
    float[] before = new float[strip.length];
    float[] present = strip;
    for (int n = 0; n < degree; n++) {
      double[] output = n == 0 ? product : times(present, count);
      double factor = n == 0 ? 1 : 2;
      float[] next = new float[strip.length];
      for (int i = 0; i < next.length; i++) {
        next[i] = (float) (factor * (2 * output[i] / floor - present[i]) - before[i]);
      }
      before = present;
      present = next;
    }
    return present;
  }

  private double[] times(float[] strip, int count) {
    double[] product = matrix.times(strip, count);
    Matrices.scale(product, 1 / trace);
    return product;
  }

  /** The best directions within the basis, which is not quite orthonormal if the rank is low. */
  private Directions rayleighRitz(int count) {
    double[][] seen = round(0, 0);
    // A triangular matrix mixes no huge direction into the later columns.
    double[][] gram = basis.gram();
    double[][] units = Matrices.transpose(new Cholesky(gram).inverseColumns());
    for (int t = 0; t < units.length; t++) {
      Matrices.scale(units[t], isIndependent(gram, units, t) ? 1 : 0);
    }
    SymmetricEigen best =
        SymmetricEigen.of(
            Matrices.multiply(Matrices.multiply(units, seen), Matrices.transpose(units)));
    basis.multiply(
        Matrices.transpose(Matrices.multiply(Arrays.copyOf(best.vectors(), count), units)));
    double[] moments = Arrays.copyOf(best.values(), count);
    Matrices.scale(moments, trace);
    return Directions.withFixedSigns(basis.rows, moments);
  }
}
