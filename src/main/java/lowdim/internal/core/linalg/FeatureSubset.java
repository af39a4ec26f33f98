package lowdim.internal.core.linalg;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The features for which a model holds weights. Hashed text leaves most of its features unused, and
 * dropping those greatly shrinks the weights that each pass of a fit sends to the tasks.
 */
public final class FeatureSubset implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int width;
  private final int[] features;

  /** The features are in ascending order, out of {@code width}. */
  public FeatureSubset(int width, int[] features) {
    this.width = width;
    this.features = features;
  }

  /** The used features, or all when dropping the others would not repay copying the rows. */
  public static FeatureSubset of(int width, int[] used) {
    if (used.length >= width / 2) {
      return all(width);
    }
    // The vector operations need a feature, even when every row is empty.
    return new FeatureSubset(width, used.length == 0 ? new int[] {0} : used);
  }

  public static FeatureSubset all(int width) {
    return new FeatureSubset(width, IntStream.range(0, width).toArray());
  }

  public int width() {
    return width;
  }

  /** The array itself, not a copy. */
  public int[] features() {
    return features;
  }

  public boolean isAll() {
    return features.length == width;
  }

  /** The rows on these features alone. */
  public Point[] restrict(Point[] rows) {
    return isAll() ? rows : Arrays.stream(rows).map(this::restrict).toArray(Point[]::new);
  }

  private Point restrict(Point row) {
    double[] stored = row.values();
    if (row.isDense()) {
      return Point.dense(Arrays.stream(features).mapToDouble(j -> stored[j]).toArray());
    }
    int[] indices = new int[stored.length];
    double[] values = new double[stored.length];
    int count = 0;
    for (int p = 0; p < stored.length; p++) {
      int slot = Arrays.binarySearch(features, row.index(p));
      if (slot >= 0) {
        indices[count] = slot;
        values[count++] = stored[p];
      }
    }
    return Point.sparse(
        features.length, Arrays.copyOf(indices, count), Arrays.copyOf(values, count));
  }
}
