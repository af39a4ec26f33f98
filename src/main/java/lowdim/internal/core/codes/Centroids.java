package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.FloatMatrixMap;

/**
 * The centroids of a quantizer. A code holds a row's residual, which is the row minus its nearest
 * centroid. So the error of a code depends on the spread of the row's own cluster, however far that
 * lies from the others.
 */
final class Centroids implements Serializable {
  private static final long serialVersionUID = 1L;

  private final double[][] points;
  private final double[] squares;
  private final double[] lengths;
  private final FloatMatrixMap dots;

  Centroids(float[][] points) {
    this.points = Arrays.stream(points).map(Precision.DOUBLE::of).toArray(double[][]::new);
    squares = Arrays.stream(this.points).mapToDouble(c -> Matrices.dot(c, c)).toArray();
    lengths = Arrays.stream(squares).map(Math::sqrt).toArray();
    float[][] columns = new float[points[0].length][points.length];
    for (int c = 0; c < points.length; c++) {
      for (int j = 0; j < columns.length; j++) {
        columns[j][c] = points[c][j];
      }
    }
    dots = new FloatMatrixMap(columns);
  }

  int count() {
    return points.length;
  }

  /** The arrays themselves. Each value is exactly a float. */
  double[][] points() {
    return points;
  }

  long denseWeights() {
    return isOrigin() ? 0 : dots.denseWeights();
  }

  private boolean isOrigin() {
    return points.length == 1 && squares[0] == 0;
  }

  /** Of each row with each centroid. */
  double[][] products(VectorOps ops, double[][] rows) {
    return isOrigin() ? new double[rows.length][1] : dots.apply(ops, block(rows));
  }

  /** From each row to each centroid, to within about 10^-15 of their squared lengths. */
  double[][] squaredDistances(VectorOps ops, double[][] rows) {
    double[][] distances = products(ops, rows);
    for (int r = 0; r < rows.length; r++) {
      double square = Matrices.dot(rows[r], rows[r]);
      for (int c = 0; c < points.length; c++) {
        distances[r][c] = Math.max(0, square + squares[c] - 2 * distances[r][c]);
      }
    }
    return distances;
  }

  /**
   * Each row's nearest centroid, given the rows' squared lengths. Products in single precision rule
   * most out, within a bound on their rounding, and true distances decide among the rest.
   */
  int[] nearest(VectorOps ops, double[][] rows, double[] rowSquares) {
    int[] nearest = new int[rows.length];
    if (points.length == 1) {
      return nearest;
    }
    float[][] products = dots.applySingle(ops, block(rows));
    int[] open = new int[points.length];
    for (int r = 0; r < rows.length; r++) {
      double doubt = (rows[r].length + 2) * 0x1p-23 * Math.sqrt(rowSquares[r]);
      double limit = Double.POSITIVE_INFINITY;
      for (int c = 0; c < points.length; c++) {
        double upper = squares[c] - 2.0 * products[r][c] + doubt * lengths[c];
        limit = upper < limit ? upper : limit;
      }
      int count = 0;
      for (int c = 0; c < points.length; c++) {
        if (squares[c] - 2.0 * products[r][c] - doubt * lengths[c] <= limit + Float.MIN_NORMAL) {
          open[count++] = c;
        }
      }
      nearest[r] = open[0];
      double least = Double.POSITIVE_INFINITY;
      for (int i = 0; i < count && count > 1; i++) {
        double distance = squaredDistance(rows[r], open[i]);
        if (distance < least) {
          least = distance;
          nearest[r] = open[i];
        }
      }
    }
    return nearest;
  }

  double squaredDistance(double[] row, int centroid) {
    double[] residual = row.clone();
    add(-1, centroid, residual);
    return Matrices.dot(residual, residual);
  }

  /** Adds a multiple of a centroid to a row. */
  void add(int sign, int centroid, double[] row) {
    if (squares[centroid] > 0) {
      Axpy.add(sign, points[centroid], row);
    }
  }

  static RowBlock block(double[][] rows) {
    return RowBlock.of(Arrays.stream(rows).map(Point::dense).toArray(Point[]::new));
  }
}
