package lowdim.internal.ml.search;

import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Tagged;

/**
 * How a row gets the 64-bit name under which a shortlist holds it as a candidate. If two rows share
 * a name, that only adds a candidate.
 */
public enum RowNames {
  /** For tags that are ids. */
  BY_TAG,

  /** For tags that repeat, as labels do. */
  BY_CONTENT;

  long of(Tagged<Point> row) {
    return this == BY_TAG
        ? ofTag(row.tag())
        : row.row().hash(ofTag(row.tag()) + row.key().hashCode());
  }

  /** A whole number is its own name. Any other tag has the FNV-1a hash of its text. */
  static long ofTag(Object tag) {
    if (tag instanceof Located row) {
      return ofTag(row.tag);
    }
    if (tag instanceof Long || tag instanceof Integer) {
      return ((Number) tag).longValue();
    }
    String text = tag.toString();
    long hash = 0xCBF29CE484222325L;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
    }
    return hash;
  }
}
