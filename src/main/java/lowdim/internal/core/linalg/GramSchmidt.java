package lowdim.internal.core.linalg;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;

/**
 * Block Gram-Schmidt on the vector operations. LAPACK would do the same, but with bits that depend
 * on the machine's BLAS.
 */
public final class GramSchmidt {
  private static final int BLOCK = 48;

  /** A row that keeps less than this share of its length lies in the span of the earlier ones. */
  private static final double DEPENDENT = 1e-10;

  private GramSchmidt() {}

  /** An orthonormal basis of the rows' span, built in their order and in their arrays. */
  public static double[][] basisOf(double[][] rows) {
    // One sweep loses orthogonality with the condition number, and a second restores it.
    return sweep(sweep(rows));
  }

  private static double[][] sweep(double[][] rows) {
    double[] lengths = Arrays.stream(rows).mapToDouble(GramSchmidt::length).toArray();
    List<double[]> basis = new ArrayList<>();
    for (int first = 0; first < rows.length; first += BLOCK) {
      int last = Math.min(rows.length, first + BLOCK);
      List<double[]> block = new ArrayList<>();
      for (int i = first; i < last; i++) {
        for (double[] unit : block) {
          Axpy.add(-Matrices.dot(rows[i], unit), unit, rows[i]);
        }
        double length = length(rows[i]);
        if (length > DEPENDENT * lengths[i]) {
          Matrices.scale(rows[i], 1 / length);
          block.add(rows[i]);
        }
      }
      if (!block.isEmpty() && last < rows.length) {
        removeSpan(block.toArray(double[][]::new), Arrays.copyOfRange(rows, last, rows.length));
      }
      basis.addAll(block);
    }
    return basis.toArray(double[][]::new);
  }

  private static void removeSpan(double[][] units, double[][] rows) {
    double[][] coefficients = Matrices.multiply(rows, Matrices.transpose(units));
    for (double[] row : coefficients) {
      Matrices.scale(row, -1);
    }
    VectorOps.active().product(units).addTo(coefficients, 0, rows);
  }

  private static double length(double[] row) {
    return Math.sqrt(Matrices.dot(row, row));
  }
}
