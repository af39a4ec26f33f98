package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;

/** Sums of x x', held as lower triangles: row i has i + 1 entries. */
public final class OuterProducts {
  private static final int STRIP = 96;
  private static final int SINGLE_STRIP = 2 * STRIP;

  /** The floats of a cache line. */
  private static final int LINE = 16;

  private OuterProducts() {}

  public static double[][] zeros(int size) {
    double[][] lower = new double[size][];
    Arrays.setAll(lower, i -> new double[i + 1]);
    return lower;
  }

  /** Adds {@code factor} x x' for the first {@code size} entries x of each vector. */
  public static void add(double factor, double[][] vectors, int size, double[][] lower) {
    if (vectors.length == 0 || size == 0) {
      return;
    }
    double[][] columns = Matrices.transpose(cut(vectors, 0, size));
    double[][] sums = new double[size][STRIP];
    for (int from = 0; from < size; from += STRIP) {
      int to = Math.min(size, from + STRIP);
      VectorOps.active()
          .product(cut(vectors, from, from + STRIP))
          .addTo(Arrays.copyOfRange(columns, from, size), 0, Arrays.copyOfRange(sums, from, size));
      for (int i = from; i < size; i++) {
        double[] row = lower[i];
        double[] sum = sums[i];
        for (int j = from, end = Math.min(to, i + 1); j < end; j++) {
          row[j] += factor * sum[j - from];
        }
        Arrays.fill(sum, 0);
      }
    }
  }

  /**
   * Adds x x' for each vector, at twice the speed of {@link #add}. The sum over these vectors is in
   * single precision.
   */
  public static void addInSingle(double[][] vectors, double[][] lower) {
    int size = vectors[0].length;
    float[][] rows = Precision.SINGLE.round(vectors);
    float[][] columns = Precision.SINGLE.allocate(size, rows.length);
    for (int first = 0; first < rows.length; first += LINE) {
      int last = Math.min(rows.length, first + LINE);
      for (int j = 0; j < size; j++) {
        float[] column = columns[j];
        for (int r = first; r < last; r++) {
          column[r] = rows[r][j];
        }
      }
    }
    float[][] sums = Precision.SINGLE.allocate(size, SINGLE_STRIP);
    float[][] strip = new float[rows.length][];
    for (int from = 0; from < size; from += SINGLE_STRIP) {
      for (int r = 0; r < rows.length; r++) {
        strip[r] = Arrays.copyOfRange(rows[r], from, from + SINGLE_STRIP);
      }
      VectorOps.active()
          .product(strip)
          .addTo(Arrays.copyOfRange(columns, from, size), 0, Arrays.copyOfRange(sums, from, size));
      for (int i = from; i < size; i++) {
        double[] row = lower[i];
        float[] sum = sums[i];
        for (int j = from, end = Math.min(from + SINGLE_STRIP, i + 1); j < end; j++) {
          row[j] += sum[j - from];
        }
        Arrays.fill(sum, 0);
      }
    }
  }

  /** Padded with zeros. */
  private static double[][] cut(double[][] vectors, int from, int to) {
    double[][] parts = new double[vectors.length][];
    Arrays.setAll(
        parts,
        r ->
            from == 0 && to == vectors[r].length
                ? vectors[r]
                : Arrays.copyOfRange(vectors[r], from, to));
    return parts;
  }
}
