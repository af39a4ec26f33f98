package lowdim.internal.core.linalg;

import lowdim.internal.core.Choices;

/**
 * A distance metric. A search first <i>prepares</i> each row, which under {@link #COSINE} scales it
 * to a unit vector. It then orders the prepared rows by a <i>length</i>, which is their Euclidean
 * distance, or under {@link #DOT} minus their dot product.
 */
public enum Metric {
  EUCLIDEAN,
  /** One minus the cosine. A row of zeros has no direction, and is at 1 from every row. */
  COSINE,
  /** Minus the inner product. */
  DOT;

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

  /** Whether a prepared row was one of zeros under cosine. */
  public boolean isDirectionless(Point prepared) {
    return this == COSINE
        && prepared.values().length == 1
        && prepared.index(0) == prepared.size() - 1;
  }

  /**
   * The square of the length between two prepared rows, as it is summed. Under dot it is the length
   * itself.
   */
  public double squared(Point row, Point other) {
    if (this == DOT) {
      return negated(row.dot(other));
    }
    return isDirectionless(row) == isDirectionless(other) ? row.squaredDistance(other) : 2;
  }

  /** Minus a product. One that overflowed both ways comes first, so that it is noticed. */
  public static double negated(double product) {
    return Double.isNaN(product) ? Double.NEGATIVE_INFINITY : 0.0 - product;
  }

  /** The length between two prepared rows. */
  public double length(Point row, Point other) {
    return length(row, other, squared(row, other));
  }

  /** The same, for a caller that has their {@link #squared} already. */
  public double length(Point row, Point other, double squared) {
    return this == DOT ? squared : row.distance(other, squared);
  }

  /** The length between prepared rows that lie this far apart, up to rounding. */
  public double length(double distance) {
    return this == COSINE ? Math.sqrt(2 * distance) : distance;
  }

  /** The distance between two rows, from the length between their prepared forms. */
  public double distance(double length, double squared) {
    return this == COSINE ? Math.max(0, Math.min(2, squared / 2)) : length;
  }

  /** Zero rows have no direction, so they get an extra axis, at right angles to all other rows. */
  private static Point unit(Point row) {
    return row.isZero()
        ? Point.sparse(row.size() + 1, new int[] {row.size()}, new double[] {1})
        : row.unit(1);
  }
}
