package lowdim.internal.core.linalg;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.EigenDecomposition;

/** The leading right singular vectors of a matrix that is small in at least one direction. */
public final class SingularVectors {
  /** An eigenvalue of the Gram matrix below this share of the largest is rounding error. */
  private static final double NEGLIGIBLE = 1e-12;

  private SingularVectors() {}

  /** At most {@code count}, fewer if the rank is lower. Each has its largest entry positive. */
  public static double[][] right(double[][] rows, int count) {
    double[][] columns = Matrices.transpose(rows);
    double[][] vectors =
        rows.length < columns.length
            ? Matrices.multiply(eigenvectors(Matrices.multiply(rows, columns), count), rows)
            : eigenvectors(Matrices.multiply(columns, rows), count);
    for (double[] vector : vectors) {
      double largest = vector[Matrices.argmax(Arrays.stream(vector).map(Math::abs).toArray())];
      Matrices.scale(vector, Math.signum(largest) / Math.sqrt(Matrices.dot(vector, vector)));
    }
    return vectors;
  }

  private static double[][] eigenvectors(double[][] gram, int count) {
    EigenDecomposition eigen = new EigenDecomposition(new Array2DRowRealMatrix(gram, false));
    return IntStream.range(0, Math.min(count, gram.length))
        .filter(i -> eigen.getRealEigenvalue(i) > NEGLIGIBLE * eigen.getRealEigenvalue(0))
        .mapToObj(i -> eigen.getEigenvector(i).toArray())
        .toArray(double[][]::new);
  }
}
