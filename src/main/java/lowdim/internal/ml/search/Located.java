package lowdim.internal.ml.search;

import java.io.Serializable;
import lowdim.internal.core.search.Nearest;

/**
 * A row's tag together with the cell in which the row lies. It is ordered by tag, and then by cell.
 */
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
