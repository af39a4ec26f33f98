package lowdim.internal.linalg;

import java.util.Arrays;
import lowdim.internal.compute.VectorOps;

/** Sums of x x', held as lower triangles: row i has i + 1 entries. */
public final class OuterProducts {
  private static final int STRIP = 96;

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
