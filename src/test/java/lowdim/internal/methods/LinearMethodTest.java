package lowdim.internal.methods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.Random;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;
import lowdim.internal.maps.PseudoInverse;
import lowdim.internal.maps.RowMap;
import lowdim.internal.maps.Shape;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LinearMethodTest {
  private static final int D = 400;
  private static final int K = 50;

  @ParameterizedTest
  @CsvSource({
    "RADEMACHER, 1",
    "ACHLIOPTAS, 0.3333333333333333",
    "VERY_SPARSE, 0.05",
    "SPARSE_SIGN, 0.16"
  })
  void signMatricesHaveTheirDensityAndOneMagnitude(LinearMethod method, double density) {
    double[] entries = nonZeros(method);
    assertDensity(entries, density);
    assertThat(Arrays.stream(entries).map(Math::abs).distinct().toArray())
        .containsExactly(new double[] {1 / Math.sqrt(density * K)}, within(1e-15));
    // Five standard deviations of a sum of fair signs.
    assertThat(Arrays.stream(entries).map(Math::signum).sum())
        .isCloseTo(0, within(5 * Math.sqrt(entries.length)));
  }

  @ParameterizedTest
  @CsvSource({"GAUSSIAN, 1", "SPARSE_GAUSSIAN, 0.3333333333333333"})
  void normalMatricesHaveTheirDensityAndMoments(LinearMethod method, double density) {
    double[] z = Arrays.stream(nonZeros(method)).map(x -> x * Math.sqrt(density * K)).toArray();
    assertDensity(z, density);
    // Five standard errors: z^2 has variance 2, and z^4 has variance 96.
    assertThat(Arrays.stream(z).map(x -> x * x).sum() / z.length)
        .isCloseTo(1, within(5 * Math.sqrt(2.0 / z.length)));
    assertThat(Arrays.stream(z).map(x -> Math.pow(x, 4)).sum() / z.length)
        .isCloseTo(3, within(5 * Math.sqrt(96.0 / z.length)));
  }

  @Test
  void sparseSignFeedsOneOutputInEachBlock() {
    for (double[] column : matrix(map(LinearMethod.SPARSE_SIGN, D, K, 1)).transpose().getData()) {
      for (int block = 0; block < 8; block++) {
        assertThat(
                Arrays.stream(column, block * K / 8, (block + 1) * K / 8)
                    .filter(x -> x != 0)
                    .count())
            .isOne();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ORTHONORMAL", "HADAMARD"})
  void rowsAreOrthogonalAndEquallyLong(LinearMethod method) {
    RealMatrix matrix = matrix(map(method, 256, K, 1));
    RealMatrix expected = MatrixUtils.createRealIdentityMatrix(K).scalarMultiply(256.0 / K);
    assertThat(matrix.multiply(matrix.transpose()).subtract(expected).getNorm()).isLessThan(1e-12);
  }

  @ParameterizedTest
  @EnumSource
  void theInverseIsThePseudoInverse(LinearMethod method) {
    RowMap map = map(method, 40, 12, 1);
    RealMatrix expected = new SingularValueDecomposition(matrix(map)).getSolver().getInverse();
    assertThat(matrix(PseudoInverse.of(map)).subtract(expected).getNorm())
        .isLessThan(1e-9 * expected.getNorm());
  }

  /** With 2^21 features nothing is stored, and a column must not depend on that. */
  @ParameterizedTest
  @EnumSource(
      names = {
        "GAUSSIAN",
        "RADEMACHER",
        "ACHLIOPTAS",
        "SPARSE_GAUSSIAN",
        "VERY_SPARSE",
        "SPARSE_SIGN"
      })
  void regeneratedColumnsAreTheStoredOnes(LinearMethod method) {
    OptionalDouble density = OptionalDouble.of(0.25);
    int[] features = {0, 7, D - 1};
    double[] values = {1.5, -2, 0.1};
    assertThat(
            method
                .map(new Shape(1 << 21, K, 1), density, 8)
                .apply(Point.sparse(1 << 21, features, values)))
        .isEqualTo(
            method.map(new Shape(D, K, 1), density, 8).apply(Point.sparse(D, features, values)));
  }

  /** Sizes at which a matrix is stored, and at which it is drawn again in slabs. */
  @ParameterizedTest
  @CsvSource({
    "GAUSSIAN, 207, 13",
    "RADEMACHER, 4098, 2100",
    "SPARSE_SIGN, 4098, 207",
    "SPARSE_SIGN, 130001, 13",
    "VERY_SPARSE, 207, 13",
    "HADAMARD, 4098, 207",
    "HADAMARD, 13, 13",
    "FJLT, 207, 13"
  })
  void aBlockGivesEachRowTheBitsThatItGetsAlone(LinearMethod method, int d, int k) {
    RowMap map = map(method, d, k, 1);
    Random random = new Random(d);
    Point[] rows = new Point[20];
    Arrays.setAll(
        rows,
        r ->
            r > 17
                ? Point.sparse(d, new int[] {r % d}, new double[] {r})
                : Point.dense(random.doubles(d, -1, 1).toArray()));
    double[][] together = map.apply(VectorOps.active(), rows);
    assertThat(Arrays.deepEquals(map.apply(VectorOps.plain(), rows), together)).isTrue();
    assertThat(
            Arrays.deepEquals(
                map.applySingle(VectorOps.plain(), rows),
                map.applySingle(VectorOps.active(), rows)))
        .isTrue();
    // Without the sparse rows, a block takes the kernel for full ones.
    assertThat(
            Arrays.deepEquals(
                map.apply(VectorOps.active(), Arrays.copyOf(rows, 18)),
                Arrays.copyOf(together, 18)))
        .isTrue();
    for (int r = 0; r < rows.length; r += 3) {
      assertThat(map.apply(rows[r])).isEqualTo(together[r]);
    }
  }

  /** At k = n every coordinate is computed by the kernel; at a small k, the kept ones alone. */
  @Test
  void hadamardKeepsCoordinatesOfTheWholeTransform() {
    Point row = Point.dense(new Random(1).doubles(1000).toArray());
    double[] whole = map(LinearMethod.HADAMARD, 1000, 1024, 1).apply(row);
    double[] kept =
        Arrays.stream(map(LinearMethod.HADAMARD, 1000, 64, 1).apply(row)).map(x -> x / 4).toArray();
    assertThat(whole).containsSubsequence(kept);
  }

  @Test
  void verySparseSurvivesMatricesThatAreEmpty() {
    int empty = 0;
    for (int seed = 0; seed < 2000; seed++) {
      RowMap map = map(LinearMethod.VERY_SPARSE, 4, 2, seed);
      empty += matrix(map).getNorm() == 0 ? 1 : 0;
      assertThat(matrix(PseudoInverse.of(map)).getNorm()).isFinite();
    }
    // One matrix in 256 is empty, so none of 2,000 is with probability 0.0004.
    assertThat(empty).isPositive();
  }

  @Test
  void whatCannotFitIsRefusedWithAMethodThatCan() {
    assertThatThrownBy(() -> map(LinearMethod.ORTHONORMAL, 1 << 24, 256, 1))
        .hasMessageContaining("sparse-sign");
    assertThatThrownBy(() -> map(LinearMethod.HADAMARD, 1 << 24, 256, 1))
        .hasMessageContaining("sparse-sign");
    assertThatThrownBy(() -> PseudoInverse.of(map(LinearMethod.GAUSSIAN, 1 << 24, 256, 1)))
        .hasMessageContaining("subspace");
  }

  @ParameterizedTest
  @CsvSource({"784, 128, GAUSSIAN", "3072, 256, HADAMARD", "1048576, 256, SPARSE_SIGN"})
  void autoDependsOnTheShape(int d, int k, LinearMethod expected) {
    assertThat(LinearMethod.resolve("auto", new Shape(d, k, 1))).isEqualTo(expected);
  }

  private static void assertDensity(double[] nonZeros, double density) {
    // Five standard deviations of a binomial count.
    assertThat((double) nonZeros.length)
        .isCloseTo(density * D * K, within(5 * Math.sqrt(D * K * density * (1 - density))));
  }

  private static double[] nonZeros(LinearMethod method) {
    return Arrays.stream(matrix(map(method, D, K, 1)).getData())
        .flatMapToDouble(Arrays::stream)
        .filter(x -> x != 0)
        .toArray();
  }

  private static RowMap map(LinearMethod method, int d, int k, long seed) {
    return method.map(new Shape(d, k, seed), OptionalDouble.empty(), 8);
  }

  private static RealMatrix matrix(RowMap map) {
    double[][] columns = new double[map.inputs()][];
    Arrays.setAll(
        columns, j -> map.apply(Point.sparse(map.inputs(), new int[] {j}, new double[] {1})));
    return MatrixUtils.createRealMatrix(columns).transpose();
  }
}
