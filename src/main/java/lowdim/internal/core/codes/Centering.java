package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * The mean and the scale of a sample, by which a quantizer normalizes its rows. Both ignore a few
 * extreme outliers, which would otherwise spoil the code of every other row.
 *
 * @param unit a power of two near the usual distance from the mean
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Centering(double[] mean, double unit) implements Serializable {
  private static final int ROWS_FOR_MEDIAN = 33;

  /** A row is wild if it lies this many times as far out as the usual distance. */
  private static final double WILD = 32;

  /** Nine rows in ten are within the usual distance. */
  private static final double USUAL = 0.9;

  /** Rows that differ only by rounding must leave room for others that are as large as they are. */
  private static final double FINEST = 0x1p-40;

  /** The rows are finite and in random order. */
  public static Centering of(List<double[]> rows) {
    List<double[]> few = rows.subList(0, Math.min(rows.size(), ROWS_FOR_MEDIAN));
    double[] median = new double[rows.get(0).length];
    Arrays.setAll(
        median,
        j -> few.stream().mapToDouble(row -> row[j]).sorted().toArray()[few.size() / 2] + 0.0);
    double[] distances =
        rows.stream().mapToDouble(row -> Point.dense(row).distance(Point.dense(median))).toArray();
    double usual = Arrays.stream(distances).sorted().toArray()[(int) (USUAL * rows.size())];
    double[] mean = new double[median.length];
    int count = 0;
    for (int r = 0; r < distances.length; r++) {
      if (distances[r] <= WILD * usual) {
        Axpy.add(1, Point.dense(rows.get(r)).minus(median), mean);
        count++;
      }
    }
    Matrices.scale(mean, 1.0 / count);
    Axpy.add(1, median, mean);
    if (!VectorOps.active().allFinite(mean) || Double.isInfinite(usual)) {
      throw new BadInputException(
          "The rows are so large that their distances overflow. Scale them down.");
    }
    double size =
        usual > 0 ? Math.max(usual, FINEST * Matrices.largest(mean)) : Matrices.largest(mean);
    return new Centering(
        mean, size == 0 ? 1 : Math.scalb(1.0, Math.max(-1000, Math.getExponent(size))));
  }

  /**
   * The row less the mean and over the unit, or null if no code can hold it. It overwrites the row.
   */
  public float[] centred(double[] row) {
    centre(row, mean, unit);
    return Matrices.dot(row, row) <= CodeLayout.LARGEST ? Precision.SINGLE.of(row) : null;
  }

  /** In place. Adding 0 turns -0 into 0, which sparse storage does too. */
  static void centre(double[] row, double[] mean, double unit) {
    double perUnit = 1 / unit;
    for (int j = 0; j < row.length; j++) {
      row[j] = (row[j] - mean[j]) * perUnit + 0.0;
    }
  }
}
