package lowdim.internal.core.linalg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import lowdim.testing.Labelled;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SymmetricEigenTest {
  @ParameterizedTest
  @CsvSource({"1, 1", "2, 2", "3, 0", "13, 1", "13, 13", "70, 5", "70, 200"})
  void itDiagonalizesAndAgreesWithCommonsMath(int size, int rank) {
    RealMatrix rows =
        MatrixUtils.createRealMatrix(Labelled.gaussian(Math.max(1, rank), size, size));
    check(rows.transpose().multiply(rows).scalarMultiply(Math.min(1, rank)));
  }

  @Test
  void repeatedNegativeAndGradedValuesAreFound() {
    RealMatrix turn =
        new QRDecomposition(MatrixUtils.createRealMatrix(Labelled.gaussian(7, 7, 1))).getQ();
    RealMatrix diagonal =
        MatrixUtils.createRealDiagonalMatrix(new double[] {1, 1e9, -3, 1, 0, 1e-9, 1});
    RealMatrix turned = turn.multiply(diagonal).multiply(turn.transpose());
    check(diagonal);
    check(turned.add(turned.transpose()));
  }

  private static void check(RealMatrix matrix) {
    SymmetricEigen eigen = SymmetricEigen.of(matrix.getData());
    RealMatrix vectors = MatrixUtils.createRealMatrix(eigen.vectors());
    double rounding = 1e-13 * matrix.getNorm();

    assertThat(eigen.values())
        .containsExactly(new EigenDecomposition(matrix).getRealEigenvalues(), within(rounding));
    assertThat(
            vectors
                .multiply(vectors.transpose())
                .subtract(MatrixUtils.createRealIdentityMatrix(eigen.values().length))
                .getNorm())
        .isLessThan(1e-12);
    assertThat(
            vectors
                .multiply(matrix)
                .subtract(MatrixUtils.createRealDiagonalMatrix(eigen.values()).multiply(vectors))
                .getNorm())
        .isLessThanOrEqualTo(rounding);
  }
}
