package lowdim.internal.ml.duplicates;

import java.io.Serializable;
import lowdim.internal.core.search.RadiusSearch;
import lowdim.internal.ml.search.RankedId;
import lowdim.internal.ml.search.Search;
import org.apache.spark.sql.Row;

/** Two rows and their distance. Pairs are ordered by that, and then by the rows' ranks. */
final class Pair implements Serializable, Comparable<Pair> {
  private static final long serialVersionUID = 1L;

  final RankedId row;
  final RankedId other;
  final double distance;

  Pair(RankedId row, RankedId other, double distance) {
    this.row = row;
    this.other = other;
    this.distance = distance;
  }

  static Pair of(RadiusSearch.Edge edge) {
    return new Pair((RankedId) edge.query().tag(), (RankedId) edge.row(), edge.distance());
  }

  /** From a row of {@link Search#pairs}. */
  static Pair of(Row found) {
    return new Pair(found.getAs(0), found.getAs(1), found.getDouble(2));
  }

  /** The same pair with the less preferred row first. */
  Pair laterFirst() {
    return row.rank >= other.rank ? this : new Pair(/* row= */ other, /* other= */ row, distance);
  }

  @Override
  public int compareTo(Pair that) {
    if (distance != that.distance) {
      return Double.compare(distance, that.distance);
    }
    return other.equals(that.other) ? row.compareTo(that.row) : other.compareTo(that.other);
  }

  Pair nearer(Pair that) {
    return compareTo(that) <= 0 ? this : that;
  }

  /** Of two pairs of one row, that with the more preferred other row. */
  Pair preferred(Pair that) {
    return other.rank <= that.other.rank ? this : that;
  }
}
