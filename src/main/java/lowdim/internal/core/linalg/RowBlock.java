package lowdim.internal.core.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ObjIntConsumer;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;

/**
 * Rows on their way through a map, each in the form in which it came: an array of floats, or a
 * {@link Point}. So floats reach a single-precision product without being widened and rounded
 * again. The rows have one width. A block shares the arrays of its rows, and never changes them.
 */
public final class RowBlock {
  /** The slot of the one array that {@link #forEachPoint} uses. */
  private static final int SHARED = -1;

  private final List<Object> rows = new ArrayList<>();

  /**
   * In the order of their use, the arrays that {@link #dense} converts into. They outlast {@link
   * #clear}.
   */
  private final Map<Integer, float[]> narrowed = new HashMap<>();

  private final Map<Integer, double[]> widened = new HashMap<>();
  private int copies;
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

  /** Empties it for more rows of the same width, whose copies then go to memory in the cache. */
  public void clear() {
    rows.clear();
    copies = 0;
    bytes = 0;
    dense = true;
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
    for (int r = 0; r < size(); r++) {
      action.accept(
          rows.get(r) instanceof float[] floats
              ? Point.dense(widen(floats, SHARED))
              : (Point) rows.get(r),
          r);
    }
  }

  public Point[] points() {
    Point[] points = new Point[size()];
    Arrays.setAll(points, this::point);
    return points;
  }

  /**
   * All values of a row. It is a copy only if the row is sparse or has the other precision, and is
   * good until {@link #clear}.
   */
  public <R> R dense(int r, Precision<R> precision) {
    boolean single = precision.bytes() == Float.BYTES;
    if (rows.get(r) instanceof float[] floats) {
      return single ? precision.of(floats) : precision.of(widen(floats, copies++));
    }
    double[] doubles = ((Point) rows.get(r)).toArray();
    if (!single) {
      return precision.of(doubles);
    }
    float[] copy = narrowed.computeIfAbsent(copies++, unused -> new float[doubles.length]);
    VectorOps.active().narrow(doubles, copy);
    return precision.of(copy);
  }

  private double[] widen(float[] floats, int slot) {
    double[] copy = widened.computeIfAbsent(slot, unused -> new double[floats.length]);
    VectorOps.active().widen(floats, copy);
    return copy;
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
