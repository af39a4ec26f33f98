package lowdim.internal.core.linalg;

import java.util.Arrays;

/**
 * The lower triangular L with L L' = A + 1e-10 diag(A). The jitter lets A be singular, as it is
 * with repeated features or landmarks.
 */
public final class Cholesky {
  private static final double JITTER = 1e-10;

  private final double[][] lower;

  /** Reads the lower triangle of a positive semidefinite matrix. */
  public Cholesky(double[][] matrix) {
    lower = new double[matrix.length][];
    for (int i = 0; i < lower.length; i++) {
      double[] row = Arrays.copyOf(matrix[i], i + 1);
      substitute(row, i);
      double diagonal = matrix[i][i];
      double rest = Math.max(0, diagonal - Matrices.dot(row, row, i)) + JITTER * diagonal;
      row[i] = rest > 0 ? Math.sqrt(rest) : 1;
      lower[i] = row;
    }
  }

  /** The columns of the inverse of L. */
  public double[][] inverseColumns() {
    double[][] rows = new double[lower.length][];
    for (int i = 0; i < rows.length; i++) {
      double[] row = new double[rows.length];
      row[i] = 1;
      for (int j = 0; j < i; j++) {
        subtract(lower[i][j], rows[j], row, j + 1);
      }
      Matrices.scale(row, 1 / lower[i][i]);
      rows[i] = row;
    }
    return Matrices.transpose(rows);
  }

  private static void subtract(double factor, double[] x, double[] y, int length) {
    for (int j = 0; j < length; j++) {
      y[j] -= factor * x[j];
    }
  }

  private void substitute(double[] b, int length) {
    for (int i = 0; i < length; i++) {
      b[i] = (b[i] - Matrices.dot(lower[i], b, i)) / lower[i][i];
    }
  }
}
