package lowdim.internal.duplicates;

import java.io.Serializable;

/** Two ids and the distance of their rows. They are ordered by that, and then by the ids. */
final class Pair implements Serializable, Comparable<Pair> {
  private static final long serialVersionUID = 1L;

  final Object id;
  final Object other;
  final double distance;

  Pair(Object id, Object other, double distance) {
    this.id = id;
    this.other = other;
    this.distance = distance;
  }

  @Override
  public int compareTo(Pair that) {
    if (distance != that.distance) {
      return Double.compare(distance, that.distance);
    }
    return other.equals(that.other)
        ? Forest.compare(id, that.id)
        : Forest.compare(other, that.other);
  }

  Pair nearer(Pair that) {
    return compareTo(that) <= 0 ? this : that;
  }
}
