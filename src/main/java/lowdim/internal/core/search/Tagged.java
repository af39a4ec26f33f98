package lowdim.internal.core.search;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;

/**
 * A row or a query, together with its tag (an id or a label), its key and its cells. It is not a
 * record, because Kryo could not serialize one.
 *
 * @param <R> the form of the row
 */
public final class Tagged<R> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Object tag;
  private final String key;
  private final int[] cells;
  private final Object carried;
  private final R row;

  public Tagged(Object tag, R row) {
    this(tag, "", row);
  }

  public Tagged(Object tag, String key, R row) {
    this(tag, key, null, null, row);
  }

  private Tagged(Object tag, String key, int[] cells, Object carried, R row) {
    this.tag = tag;
    this.key = key;
    this.cells = cells;
    this.carried = carried;
    this.row = row;
  }

  /** The id or label of a row, or the name of a query. */
  public Object tag() {
    return tag;
  }

  /** A query meets only the rows that have its key. In a search without keys, all are empty. */
  public String key() {
    return key;
  }

  /**
   * The cell of a row, or the cells that a query probes. Null stands for all the rows of the key.
   */
  public int[] cells() {
    return cells;
  }

  /** The cell of a row. Rows without one share the first. */
  public int cell() {
    return cells == null ? 0 : cells[0];
  }

  /** What travels with the row and plays no part in the search, or null. */
  public Object carried() {
    return carried;
  }

  public R row() {
    return row;
  }

  public <T> Tagged<T> with(T other) {
    return new Tagged<>(tag, key, cells, carried, other);
  }

  public Tagged<R> named(Object other) {
    return new Tagged<>(other, key, cells, carried, row);
  }

  public Tagged<R> in(int[] others) {
    return new Tagged<>(tag, key, others, carried, row);
  }

  public Tagged<R> carrying(Object other) {
    return new Tagged<>(tag, key, cells, other, row);
  }

  public static Point[] points(List<Tagged<Point>> rows) {
    return rows.stream().map(Tagged::row).toArray(Point[]::new);
  }

  /** Each of the rows with the value at its place. */
  public static <T> List<Tagged<T>> with(List<? extends Tagged<?>> rows, T[] values) {
    return IntStream.range(0, values.length).mapToObj(r -> rows.get(r).with(values[r])).toList();
  }
}
