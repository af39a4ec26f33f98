package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;

/** Arithmetic on small matrices held as arrays of rows, with the same bits on every machine. */
public final class Matrices {
  private Matrices() {}

  public static double[][] transpose(double[][] rows) {
    double[][] columns = new double[rows[0].length][rows.length];
    // In strips, so that the rows being read stay in the cache.
    for (int first = 0; first < rows.length; first += 32) {
      int last = Math.min(rows.length, first + 32);
      for (int j = 0; j < columns.length; j++) {
        for (int i = first; i < last; i++) {
          columns[j][i] = rows[i][j];
        }
      }
    }
    return columns;
  }

  /** The rows end to end. */
  public static double[] flatten(double[][] rows) {
    // A stream would hold the values twice over, and these may fill much of the heap.
    double[] values =
        new double[Arrays.stream(rows).mapToInt(row -> row.length).reduce(0, Math::addExact)];
    int at = 0;
    for (double[] row : rows) {
      System.arraycopy(row, 0, values, at, row.length);
      at += row.length;
    }
    return values;
  }

  /** Undoes {@link #flatten}. */
  public static double[][] rows(double[] values, int length) {
    double[][] rows = new double[values.length / length][];
    Arrays.setAll(rows, i -> Arrays.copyOfRange(values, i * length, (i + 1) * length));
    return rows;
  }

  public static double[][] multiply(double[][] left, double[][] right) {
    double[][] product = new double[left.length][right[0].length];
    VectorOps.active().product(right).addTo(left, 0, product);
    return product;
  }

  public static double dot(double[] a, double[] b) {
    return dot(a, b, a.length);
  }

  /** Over the first {@code length} entries. */
  public static double dot(double[] a, double[] b, int length) {
    // Four chains hide the latency of an addition.
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    int j = 0;
    for (; j < length - 3; j += 4) {
      s0 += a[j] * b[j];
      s1 += a[j + 1] * b[j + 1];
      s2 += a[j + 2] * b[j + 2];
      s3 += a[j + 3] * b[j + 3];
    }
    for (; j < length; j++) {
      s0 += a[j] * b[j];
    }
    return (s0 + s1) + (s2 + s3);
  }

  public static void scale(double[] values, double factor) {
    for (int j = 0; j < values.length; j++) {
      values[j] *= factor;
    }
  }

  /** The first index of the largest value. */
  public static int argmax(double[] values) {
    int best = 0;
    for (int j = 1; j < values.length; j++) {
      best = values[j] > values[best] ? j : best;
    }
    return best;
  }

  /** The largest absolute value, or 0 if there is none. */
  public static double largest(double[] values) {
    double largest = 0;
    for (double value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  /** The whole matrix that the first rows of a lower triangle stand for. */
  public static double[][] symmetric(double[][] lower, int size) {
    double[][] matrix = new double[size][];
    Arrays.setAll(matrix, i -> Arrays.copyOf(lower[i], size));
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < i; j++) {
        matrix[j][i] = matrix[i][j];
      }
    }
    return matrix;
  }
}
