package lowdim.internal.core.search;

import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * Computes {@link Metric#length} from one prepared row to several others, with the same bits as
 * that method gives. The JIT vectorizes the terms of a sum. Their additions must keep their order,
 * so four sums run side by side. Not thread-safe.
 */
public final class ExactDistances {
  /** Hears the distance to one of the others, as a {@link Nearest.Neighbor} has it. */
  public interface Sink {
    void offer(int ordinal, double length, double squared);
  }

  private final Metric metric;
  private final double[] sums = new double[4];
  private double[][] terms = new double[sums.length][0];

  public ExactDistances(Metric metric) {
    this.metric = metric;
  }

  public void from(Point row, Point[] others, int[] chosen, Sink sink) {
    for (int first = 0; first < chosen.length; first += sums.length) {
      int count = Math.min(sums.length, chosen.length - first);
      if (row.isDense()) {
        terms = terms[0].length == row.size() ? terms : new double[sums.length][row.size()];
        for (int i = 0; i < count; i++) {
          if (others[chosen[first + i]].isDense()) {
            write(row.values(), others[chosen[first + i]].values(), terms[i]);
          }
        }
        addUp(terms[0], terms[1], terms[2], terms[3]);
      }
      for (int i = 0; i < count; i++) {
        Point other = others[chosen[first + i]];
        double sum = metric == Metric.DOT ? Metric.negated(sums[i]) : sums[i];
        double squared = row.isDense() && other.isDense() ? sum : metric.squared(row, other);
        sink.offer(chosen[first + i], metric.length(row, other, squared), squared);
      }
    }
  }

  private void write(double[] x, double[] y, double[] each) {
    if (metric == Metric.DOT) {
      for (int j = 0; j < each.length; j++) {
        each[j] = x[j] * y[j];
      }
    } else {
      for (int j = 0; j < each.length; j++) {
        double difference = x[j] - y[j];
        each[j] = difference * difference;
      }
    }
  }

  private void addUp(double[] a, double[] b, double[] c, double[] d) {
    double ofA = 0;
    double ofB = 0;
    double ofC = 0;
    double ofD = 0;
    for (int j = 0; j < a.length; j++) {
      ofA += a[j];
      ofB += b[j];
      ofC += c[j];
      ofD += d[j];
    }
    sums[0] = ofA;
    sums[1] = ofB;
    sums[2] = ofC;
    sums[3] = ofD;
  }
}
