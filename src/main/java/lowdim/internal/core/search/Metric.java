package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/** A distance, expressed through the Euclidean distance between prepared rows. */
public enum Metric {
  EUCLIDEAN,
  /** One minus the cosine. A row of zeros has no direction, and is at 1 from every row. */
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

  /** The distance of a row that was found for a query, which may be a row of zeros. */
  public double distance(Nearest.Neighbor found, boolean ofZeros) {
    return this == COSINE && ofZeros ? 1 : distance(found.length(), found.squared());
  }

  /** The distance between two rows, from the Euclidean one between their prepared forms. */
  public double distance(double length, double squared) {
    return this == COSINE ? Math.max(0, Math.min(2, squared / 2)) : length;
  }

  /** The Euclidean distance between prepared rows that lie this far apart, up to rounding. */
  public double length(double distance) {
    return this == COSINE ? Math.sqrt(2 * distance) : distance;
  }

  /** Zero rows have no direction, so they get an extra axis, at right angles to all other rows. */
  private static Point unit(Point row) {
    double[] unit = row.unit().values();
    if (Matrices.largest(unit) == 0) {
      return Point.sparse(row.size() + 1, new int[] {row.size()}, new double[] {1});
    }
    return row.isDense()
        ? Point.dense(Arrays.copyOf(unit, unit.length + 1))
        : Point.sparse(
            row.size() + 1, IntStream.range(0, unit.length).map(row::index).toArray(), unit);
  }
}
