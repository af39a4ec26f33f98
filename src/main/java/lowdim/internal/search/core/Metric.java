package lowdim.internal.search.core;

import java.util.Arrays;
import lowdim.internal.Choices;
import lowdim.internal.linalg.Matrices;
import lowdim.internal.linalg.Point;

/** A distance, expressed through the Euclidean distance between prepared rows. */
public enum Metric {
  EUCLIDEAN,
  /** One minus the cosine. A zero row is at 0 from other zero rows, and at 1 from all the rest. */
  COSINE;

  public static Metric of(String label) {
    return Choices.constant(Metric.class, label);
  }

  /** The width of a prepared row. */
  public int width(int features) {
    return this == COSINE ? features + 1 : features;
  }

  public Point prepare(Point row) {
    return this == COSINE ? unit(row) : row;
  }

  /** The distance of a row that was found. */
  public double distance(Nearest.Neighbor found) {
    return distance(found.length(), found.squared());
  }

  /** The distance between two rows, from the Euclidean one between their prepared forms. */
  public double distance(double length, double squared) {
    return this == COSINE ? Math.min(2, squared / 2) : length;
  }

  /** The Euclidean distance between prepared rows that lie this far apart, up to rounding. */
  public double length(double distance) {
    return this == COSINE ? Math.sqrt(2 * distance) : distance;
  }

  /** Zero rows have no direction, so they get an extra axis, at right angles to all other rows. */
  private static Point unit(Point row) {
    double[] values = row.values();
    double largest = 0;
    for (double value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    if (largest == 0) {
      return Point.sparse(row.size() + 1, new int[] {row.size()}, new double[] {1});
    }
    // Scaled first, so that no square overflows or vanishes.
    double scale = Math.scalb(1.0, -Math.getExponent(largest));
    double[] unit = new double[row.isDense() ? values.length + 1 : values.length];
    double sum = 0;
    for (int p = 0; p < values.length; p++) {
      unit[p] = values[p] * scale;
      sum += unit[p] * unit[p];
    }
    Matrices.scale(unit, 1 / Math.sqrt(sum));
    if (row.isDense()) {
      return Point.dense(unit);
    }
    int[] indices = new int[values.length];
    Arrays.setAll(indices, row::index);
    return Point.sparse(row.size() + 1, indices, unit);
  }
}
