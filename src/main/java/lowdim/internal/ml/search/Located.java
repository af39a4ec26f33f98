package lowdim.internal.ml.search;

import java.io.Serializable;
import lowdim.internal.core.search.Nearest;

/** The tag of a row with the row's cell. It is ordered as the tag is. */
final class Located implements Serializable, Comparable<Located> {
  private static final long serialVersionUID = 1L;

  final int cell;
  final Object tag;

  Located(int cell, Object tag) {
    this.cell = cell;
    this.tag = tag;
  }

  @Override
  public int compareTo(Located that) {
    int byTag = Nearest.compareTags(tag, that.tag);
    return byTag == 0 ? Integer.compare(cell, that.cell) : byTag;
  }
}
