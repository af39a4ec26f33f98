package lowdim.internal.core.linalg;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;

/**
 * A least squares problem, reduced to L x = z with L lower triangular. It can start from normal
 * equations, which is fast, and take further equations by Givens rotations, which lose nothing when
 * one equation is many orders of magnitude larger than the rest. An unknown that no equation
 * mentions is 0.
 */
public final class LeastSquares implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int PANEL = 64;

  /** A little above the rounding errors of a pivot, so that a matrix may be singular. */
  private static final double JITTER = 1e-13;

  /** A row of zeros is null. */
  private final double[][] lower;

  private double[] right;

  /** With no equation yet. */
  public LeastSquares(int unknowns) {
    this(new double[unknowns][]);
  }

  private LeastSquares(double[][] lower) {
    this.lower = lower;
    right = new double[lower.length];
  }

  /**
   * From A x = b, by a blocked Cholesky factorization A = L'L.
   *
   * @param matrix the lower triangle of a positive semidefinite A, which is overwritten
   * @param sizes for each diagonal entry, the magnitude that its rounding errors are relative to
   */
  public static LeastSquares ofNormalEquations(double[][] matrix, double[] sizes, double[] b) {
    for (int to = matrix.length; to > 0; to -= PANEL) {
      int from = Math.max(0, to - PANEL);
      for (int k = to - 1; k >= from; k--) {
        double[] row = matrix[k];
        double pivot = Math.sqrt(Math.max(0, row[k]) + JITTER * sizes[k]);
        Matrices.scale(row, pivot > 0 ? 1 / pivot : 0);
        row[k] = pivot;
        for (int i = from; i < k; i++) {
          Axpy.add(-row[i], row, matrix[i]);
        }
      }
      OuterProducts.add(-1, Arrays.copyOfRange(matrix, from, to), from, matrix);
    }
    Arrays.setAll(matrix, k -> matrix[k][k] > 0 ? matrix[k] : null);
    LeastSquares problem = new LeastSquares(matrix);
    problem.right = problem.whiten(b);
    return problem;
  }

  /** Adds the equation row . x = value. The row is overwritten. */
  public void add(double[] row, double value) {
    double rest = value;
    for (int k = row.length - 1; k >= 0; k--) {
      if (row[k] == 0) {
        continue;
      }
      if (lower[k] == null) {
        lower[k] = new double[k + 1];
      }
      double[] mine = lower[k];
      double length = StrictMath.hypot(mine[k], row[k]);
      double cos = mine[k] / length;
      double sin = row[k] / length;
      for (int j = 0; j <= k; j++) {
        double kept = cos * mine[j] + sin * row[j];
        row[j] = cos * row[j] - sin * mine[j];
        mine[j] = kept;
      }
      double kept = cos * right[k] + sin * rest;
      rest = cos * rest - sin * right[k];
      right[k] = kept;
    }
  }

  /** Adds the equations of another problem. */
  public void addAll(LeastSquares other) {
    for (int k = 0; k < lower.length; k++) {
      if (other.lower[k] != null) {
        add(other.lower[k].clone(), other.right[k]);
      }
    }
  }

  public double[] solution() {
    return substitute(right.clone());
  }

  /** The x with L'L x = b. */
  public double[] solve(double[] b) {
    return substitute(whiten(b));
  }

  /** The z with L'z = b. */
  public double[] whiten(double[] b) {
    double[] z = b.clone();
    for (int k = z.length - 1; k >= 0; k--) {
      double[] row = lower[k];
      double entry = row == null ? 0 : z[k] / row[k];
      z[k] = entry;
      for (int j = 0; row != null && j < k; j++) {
        z[j] -= entry * row[j];
      }
    }
    return z;
  }

  private double[] substitute(double[] z) {
    for (int k = 0; k < z.length; k++) {
      z[k] = lower[k] == null ? 0 : (z[k] - Matrices.dot(lower[k], z, k)) / lower[k][k];
    }
    return z;
  }
}
