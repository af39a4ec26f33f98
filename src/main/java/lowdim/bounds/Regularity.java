package lowdim.bounds;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.Spread;

/**
 * Computes the regularity c, which the bounds for random subspaces take as an argument. For a
 * vector x of d features, c = d * max(x_j^2) / |x|^2. It ranges from 1, when all features have the
 * same magnitude, to d, when only one is not zero.
 *
 * <p>A bound on distances needs the c of the differences between rows, not that of the rows. The
 * rows (1, 1, ..., 1) and (-1, 1, ..., 1) each have c = 1, yet a subspace maps them to one point
 * unless it draws the first feature. The maximum over a sample is only an estimate, and a low one,
 * of the maximum over all rows.
 */
public final class Regularity {
  private Regularity() {}

  /** The largest c among the rows, which bounds how their lengths change. Zero rows count as 1. */
  public static double ofPoints(double[][] rows) {
    return points(rows).stream().mapToDouble(row -> Spread.of(row).regularity()).max().orElse(1);
  }

  /** The largest c among the differences of all pairs, in O(n^2 d) time. Equal rows count as 1. */
  public static double ofDifferences(double[][] rows) {
    List<Point> points = points(rows);
    double largest = 1;
    for (int i = 0; i < rows.length; i++) {
      for (int j = 0; j < i; j++) {
        largest = Math.max(largest, Spread.between(points.get(i), points.get(j)).regularity());
      }
    }
    return largest;
  }

  private static List<Point> points(double[][] rows) {
    for (int i = 0; i < rows.length; i++) {
      if (rows[i].length != rows[0].length || !Arrays.stream(rows[i]).allMatch(Double::isFinite)) {
        throw BadInputException.of(
            "Row %d is not %d finite numbers. Mend it, or leave it out.", i, rows[0].length);
      }
    }
    return Arrays.stream(rows).map(Point::dense).toList();
  }
}
