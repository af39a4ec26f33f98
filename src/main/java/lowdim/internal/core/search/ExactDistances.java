package lowdim.internal.core.search;

import java.util.Arrays;
import lowdim.internal.core.linalg.Point;

/**
 * {@link Point#squaredDistance} from one row to several, with the same bits. A single sum waits for
 * each addition and each cache miss in turn, so four run side by side.
 */
public final class ExactDistances {
  private ExactDistances() {}

  /** Entry i is the squared distance to {@code others[chosen[i]]}. */
  public static double[] from(Point row, Point[] others, int[] chosen) {
    int last = chosen.length - 1;
    double[] squares = new double[chosen.length + 3];
    for (int i = 0; i <= last; i += 4) {
      Point a = others[chosen[i]];
      Point b = others[chosen[Math.min(i + 1, last)]];
      Point c = others[chosen[Math.min(i + 2, last)]];
      Point d = others[chosen[Math.min(i + 3, last)]];
      if (row.isDense() && a.isDense() && b.isDense() && c.isDense() && d.isDense()) {
        four(row.values(), a.values(), b.values(), c.values(), d.values(), squares, i);
      } else {
        for (int one = i; one <= Math.min(i + 3, last); one++) {
          squares[one] = row.squaredDistance(others[chosen[one]]);
        }
      }
    }
    return Arrays.copyOf(squares, chosen.length);
  }

  private static void four(
      double[] x, double[] a, double[] b, double[] c, double[] d, double[] squares, int at) {
    double toA = 0;
    double toB = 0;
    double toC = 0;
    double toD = 0;
    for (int j = 0; j < x.length; j++) {
      toA += square(x[j] - a[j]);
      toB += square(x[j] - b[j]);
      toC += square(x[j] - c[j]);
      toD += square(x[j] - d[j]);
    }
    squares[at] = toA;
    squares[at + 1] = toB;
    squares[at + 2] = toC;
    squares[at + 3] = toD;
  }

  private static double square(double value) {
    return value * value;
  }
}
