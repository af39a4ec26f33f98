package lowdim.internal.ml.search;

import lowdim.internal.core.linalg.Point;
import scala.Tuple2;

/** How a shortlist names a row by 64 bits. Rows that share a name only add candidates. */
public enum RowNames {
  /** For tags that are ids. */
  BY_TAG,

  /** For tags that repeat, as labels do. */
  BY_CONTENT;

  /** FNV-1a of the tag's text. */
  long of(Tuple2<Object, Point> row) {
    String text = row._1().toString();
    long hash = 0xCBF29CE484222325L;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x100000001B3L;
    }
    return this == BY_TAG ? hash : row._2().hash(hash);
  }
}
