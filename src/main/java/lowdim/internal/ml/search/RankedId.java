package lowdim.internal.ml.search;

import java.io.Serializable;

/**
 * An id with its rank in an order that Spark computed, so that Java can compare ids by that order:
 * text under a collation, or rows by preference.
 */
public final class RankedId implements Serializable, Comparable<RankedId> {
  private static final long serialVersionUID = 1L;

  public final long rank;
  private final Object id;

  public RankedId(long rank, Object id) {
    this.rank = rank;
    this.id = id;
  }

  /** The value for a column, from a tag that may be a ranked id. */
  public static Object cell(Object tag) {
    return tag instanceof RankedId ranked ? ranked.id : tag;
  }

  @Override
  public int compareTo(RankedId that) {
    return Long.compare(rank, that.rank);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof RankedId that && rank == that.rank;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(rank);
  }

  @Override
  public String toString() {
    return id.toString();
  }
}
