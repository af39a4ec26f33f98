package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.Locale;
import lowdim.internal.core.linalg.GramSchmidt;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.QRDecomposition;

/** The Moore-Penrose inverse of a linear map of any rank. */
public final class PseudoInverse {
  private PseudoInverse() {}

  /**
   * With the matrix written as LQ, where Q has orthonormal rows and L full column rank, the inverse
   * is Q' times the least-squares inverse of L. Going through the Gram matrix instead would square
   * the condition number.
   */
  public static RowMap of(RowMap linear) {
    int d = linear.inputs();
    int k = linear.outputs();
    HeapBudget.require(
        5.0 * d * (k + 16),
        String.format(Locale.ROOT, "The inverse of a projection from %,d to %,d features", d, k),
        "Use RandomSubspace (the method subspace), whose inverse needs no matrix");
    double[][] columns = new double[d][];
    Arrays.setAll(columns, j -> linear.apply(Point.sparse(d, new int[] {j}, new double[] {1})));
    double[][] basis = GramSchmidt.basisOf(Matrices.transpose(columns));
    if (basis.length == 0) {
      return new StoredMatrixMap(new double[k][d]);
    }
    double[][] lower = Matrices.transpose(Matrices.multiply(basis, columns));
    double[][] solve =
        new QRDecomposition(new Array2DRowRealMatrix(lower, false))
            .getSolver()
            .getInverse()
            .getData();
    return new StoredMatrixMap(Matrices.multiply(Matrices.transpose(solve), basis));
  }
}
