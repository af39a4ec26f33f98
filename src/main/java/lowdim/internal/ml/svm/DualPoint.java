package lowdim.internal.ml.svm;

import java.io.Serializable;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Point;

/**
 * A proof that the minimum is no lower than some value. By weak duality, any multipliers a >= 0 of
 * the rows with sum(a y) = 0 give
 *
 * <pre>sum(u shortfall^2) + penalty |w|^2 >= sum(a)^2 / (sum(a^2 / u) + |sum(a y x)|^2 / penalty)
 * </pre>
 *
 * for every plane, u being the weights of the rows, with equality when the multipliers are
 * proportional to the weighted shortfalls at the optimum. The bound holds however the multipliers
 * were found, so a poor step can delay it but not fake it.
 */
final class DualPoint implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * A sum of a y x is known only to a share of its terms' magnitudes, and a tiny or zero penalty
   * would blow that error up. Forgiving it makes the bound exact for some table that differs from
   * the given one by at most this share of each value.
   */
  private static final double ROUNDING = 1e-12;

  /** For y = -1 and y = 1, the sum of a x, followed by that of a. */
  private final double[][] sums;

  /** Likewise of a^2 / u. */
  private final double[] squares = new double[2];

  /** The sum of a |x| over both sides. */
  private final double[] magnitudes;

  DualPoint(int width) {
    sums = new double[2][width + 1];
    magnitudes = new double[width];
  }

  void add(Point row, double weight, double y, double shortfall) {
    double multiplier = weight * shortfall;
    int side = y > 0 ? 1 : 0;
    ActiveRows.addTo(row, multiplier, sums[side]);
    squares[side] += multiplier * shortfall;
    double[] values = row.values();
    if (row.isDense()) {
      // A loop of its own, which the JIT vectorizes.
      for (int j = 0; j < values.length; j++) {
        magnitudes[j] += multiplier * Math.abs(values[j]);
      }
      return;
    }
    for (int p = 0; p < values.length; p++) {
      magnitudes[row.index(p)] += multiplier * Math.abs(values[p]);
    }
  }

  void merge(DualPoint other) {
    Axpy.add(1, other.sums[0], sums[0]);
    Axpy.add(1, other.sums[1], sums[1]);
    Axpy.add(1, other.squares, squares);
    Axpy.add(1, other.magnitudes, magnitudes);
  }

  /** The bound, after scaling each side's multipliers to a sum of 1, which makes sum(a y) zero. */
  double lowerBound(double penalty) {
    int width = magnitudes.length;
    double negative = sums[0][width];
    double positive = sums[1][width];
    double total = squares[0] / negative / negative + squares[1] / positive / positive;
    double root = Math.sqrt(penalty);
    for (int j = 0; j < width; j++) {
      double excess =
          Math.abs(sums[1][j] / positive - sums[0][j] / negative)
              - ROUNDING * magnitudes[j] / Math.max(negative, positive);
      total += excess <= 0 ? 0 : (excess / root) * (excess / root);
    }
    // A side with no multiplier gives NaN, and proves nothing.
    return total > 0 ? 4 / total : 0;
  }
}
