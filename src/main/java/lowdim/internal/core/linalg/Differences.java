package lowdim.internal.core.linalg;

import java.util.Arrays;

/** One row minus another. */
public final class Differences {
  private Differences() {}

  /** Sparse when both rows are, so that its cost follows the non-zeros. */
  public static Point of(Point a, Point b) {
    if (a.isDense() || b.isDense()) {
      double[] difference = a.toArray().clone();
      b.addTo(-1, difference);
      return Point.dense(difference);
    }
    double[] first = a.values();
    double[] second = b.values();
    int[] indices = new int[first.length + second.length];
    double[] values = new double[indices.length];
    int count = 0;
    for (int p = 0, q = 0; p < first.length || q < second.length; count++) {
      int i = p < first.length ? a.index(p) : Integer.MAX_VALUE;
      int j = q < second.length ? b.index(q) : Integer.MAX_VALUE;
      indices[count] = Math.min(i, j);
      values[count] = (i <= j ? first[p++] : 0) - (j <= i ? second[q++] : 0);
    }
    return Point.sparse(a.size(), Arrays.copyOf(indices, count), Arrays.copyOf(values, count));
  }
}
