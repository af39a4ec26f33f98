package lowdim.internal.core.ivf;

import java.io.Serializable;

/** A row or a query on its way to a block, with its cells there, nearest first. */
public final class RoutedRow implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The tag of a row, or the key of a query. */
  final Object name;

  final int[] cells;

  /** A {@link PackedPoint}. */
  final byte[] row;

  public RoutedRow(Object name, int[] cells, byte[] row) {
    this.name = name;
    this.cells = cells;
    this.row = row;
  }
}
