package lowdim.internal.core.search;

import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * {@link Metric#length} from one prepared row to several, with the same bits. A single sum waits
 * for each addition and each cache miss in turn, so four run side by side.
 */
public final class ExactDistances {
  /** Hears the distance to one of the others, as a {@link Nearest.Neighbor} has it. */
  public interface Sink {
    void offer(int ordinal, double length, double squared);
  }

  private ExactDistances() {}

  public static void from(Metric metric, Point row, Point[] others, int[] chosen, Sink sink) {
    int last = chosen.length - 1;
    double[] sums = new double[4];
    for (int i = 0; i <= last; i += 4) {
      Point a = others[chosen[i]];
      Point b = others[chosen[Math.min(i + 1, last)]];
      Point c = others[chosen[Math.min(i + 2, last)]];
      Point d = others[chosen[Math.min(i + 3, last)]];
      boolean dense = row.isDense() && a.isDense() && b.isDense() && c.isDense() && d.isDense();
      if (dense && metric == Metric.DOT) {
        products(row.values(), a.values(), b.values(), c.values(), d.values(), sums);
      } else if (dense) {
        squares(row.values(), a.values(), b.values(), c.values(), d.values(), sums);
      }
      for (int one = i; one <= Math.min(i + 3, last); one++) {
        Point other = others[chosen[one]];
        double squared = dense ? sums[one - i] : metric.squared(row, other);
        sink.offer(chosen[one], metric.length(row, other, squared), squared);
      }
    }
  }

  private static void products(
      double[] x, double[] a, double[] b, double[] c, double[] d, double[] sums) {
    double withA = 0;
    double withB = 0;
    double withC = 0;
    double withD = 0;
    for (int j = 0; j < x.length; j++) {
      withA += x[j] * a[j];
      withB += x[j] * b[j];
      withC += x[j] * c[j];
      withD += x[j] * d[j];
    }
    sums[0] = Metric.negated(withA);
    sums[1] = Metric.negated(withB);
    sums[2] = Metric.negated(withC);
    sums[3] = Metric.negated(withD);
  }

  private static void squares(
      double[] x, double[] a, double[] b, double[] c, double[] d, double[] sums) {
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
    sums[0] = toA;
    sums[1] = toB;
    sums[2] = toC;
    sums[3] = toD;
  }

  private static double square(double value) {
    return value * value;
  }
}
