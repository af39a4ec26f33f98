package lowdim.internal.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import lowdim.internal.compute.Precision;
import lowdim.internal.compute.VectorOps;

/**
 * Rows on their way through a map, each in the form in which it came: an array of floats, or a
 * {@link Point}. So floats reach a single-precision product without being widened and rounded
 * again. The rows have one width. A block shares the arrays of its rows, and never changes them.
 */
public final class RowBlock {
  private final List<Object> rows = new ArrayList<>();
  private long bytes;
  private boolean dense = true;

  public static RowBlock of(Point... points) {
    RowBlock block = new RowBlock();
    for (Point point : points) {
      block.add(point);
    }
    return block;
  }

  public void add(Point row) {
    rows.add(row);
    bytes += row.bytes();
    dense &= row.isDense();
  }

  public void add(float[] row) {
    rows.add(row);
    bytes += (long) Float.BYTES * row.length;
  }

  public int size() {
    return rows.size();
  }

  /** Heap bytes, roughly. */
  public long bytes() {
    return bytes;
  }

  /** Whether no row is in sparse storage. */
  public boolean isDense() {
    return dense;
  }

  public Point point(int r) {
    return rows.get(r) instanceof float[] floats
        ? Point.dense(Precision.DOUBLE.of(floats))
        : (Point) rows.get(r);
  }

  /** The rows in order. A point is good only until the next, since all floats share one array. */
  public void forEachPoint(ObjIntConsumer<Point> action) {
    double[] widened = null;
    for (int r = 0; r < size(); r++) {
      if (rows.get(r) instanceof float[] floats) {
        widened = widened == null ? new double[floats.length] : widened;
        VectorOps.active().widen(floats, widened);
        action.accept(Point.dense(widened), r);
      } else {
        action.accept((Point) rows.get(r), r);
      }
    }
  }

  public Point[] points() {
    Point[] points = new Point[size()];
    Arrays.setAll(points, this::point);
    return points;
  }

  /** All values of a row. It is a copy only if the row is sparse or has the other precision. */
  public <R> R dense(int r, Precision<R> precision) {
    return rows.get(r) instanceof float[] floats
        ? precision.of(floats)
        : precision.of(((Point) rows.get(r)).toArray());
  }

  /** Whether a row has more non-zeros than that. It looks no further than it must. */
  public boolean hasMoreNonZeros(int r, int limit) {
    int count = 0;
    if (rows.get(r) instanceof float[] floats) {
      for (int j = 0; j < floats.length && count <= limit; j++) {
        count += floats[j] == 0 ? 0 : 1;
      }
    } else {
      double[] values = ((Point) rows.get(r)).values();
      for (int p = 0; p < values.length && count <= limit; p++) {
        count += values[p] == 0 ? 0 : 1;
      }
    }
    return count > limit;
  }
}
