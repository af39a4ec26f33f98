package lowdim.internal.ml.learn;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.linalg.Differences;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * Moves rows near the origin and scales them near 1, so that sums of their squares neither cancel
 * nor overflow. Only the features that most rows have are moved, which at most doubles the
 * non-zeros. The mean of any other feature is no larger than its deviation, and does no harm.
 */
final class Recentring implements Serializable {
  private static final long serialVersionUID = 1L;

  private final FeatureSubset features;
  private final Point origin;

  /** The same, stored as the first row is. A dense one is taken off a dense row faster. */
  private final Point denseOrigin;

  private final double unit;

  /** Any few rows will do, since the origin and the unit change only the rounding of a result. */
  Recentring(FeatureSubset features, List<Point> some, boolean moves) {
    this.features = features;
    Point[] rows = features.restrict(some.toArray(Point[]::new));
    double[] mean = new double[size()];
    int[] present = new int[size()];
    for (int r = 0; moves && r < rows.length; r++) {
      rows[r].addTo(1.0 / rows.length, mean);
      for (int p = 0; p < rows[r].values().length; p++) {
        present[rows[r].index(p)] += rows[r].values()[p] == 0 ? 0 : 1;
      }
    }
    Arrays.setAll(mean, j -> 2 * present[j] > rows.length ? mean[j] : 0);
    origin = Point.dense(mean).withoutZeros();
    denseOrigin = rows[0].isDense() ? Point.dense(mean) : origin;
    double largest =
        Arrays.stream(rows).mapToDouble(row -> Matrices.largest(row.values())).max().orElseThrow();
    unit = largest == 0 ? 1 : Math.scalb(1.0, Math.max(-1000, Math.getExponent(largest)));
  }

  FeatureSubset features() {
    return features;
  }

  int size() {
    return features.features().length;
  }

  double unit() {
    return unit;
  }

  Point apply(Point row) {
    Point kept = features.restrict(new Point[] {row})[0];
    Point moved = Differences.of(kept, kept.isDense() ? denseOrigin : origin);
    Matrices.scale(moved.values(), 1 / unit);
    return moved.isDense() && 16L * moved.nonZeros() < moved.size() ? moved.withoutZeros() : moved;
  }

  double[] undo(double[] recentred) {
    double[] row = recentred.clone();
    Matrices.scale(row, unit);
    origin.addTo(1, row);
    return row;
  }
}
