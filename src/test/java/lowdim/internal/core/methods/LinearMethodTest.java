package lowdim.internal.core.methods;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.PseudoInverse;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class LinearMethodTest {
  private static final int D = 400;
  private static final int K = 50;

  @ParameterizedTest
  @CsvSource({
    "rademacher, 1",
    "achlioptas, 0.3333333333333333",
    "very-sparse, 0.05",
    "sparse-sign, 0.16"
  })
  void signMatricesHaveTheirDensityAndOneMagnitude(String method, double density) {
    double[] entries = nonZeros(method);
    assertDensity(entries, density);
    assertThat(Arrays.stream(entries).map(Math::abs).distinct().toArray())
        .containsExactly(new double[] {1 / Math.sqrt(density * K)}, within(1e-15));
    // Five standard deviations of a sum of fair signs.
    assertThat(Arrays.stream(entries).map(Math::signum).sum())
        .isCloseTo(0, within(5 * Math.sqrt(entries.length)));
  }

  @ParameterizedTest
  @CsvSource({"gaussian, 1", "sparse-gaussian, 0.3333333333333333"})
  void normalMatricesHaveTheirDensityAndMoments(String method, double density) {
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
    for (double[] column : matrix(map("sparse-sign", D, K, 1)).transpose().getData()) {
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
  @ValueSource(strings = {"orthonormal", "hadamard"})
  void rowsAreOrthogonalAndEquallyLong(String method) {
    RealMatrix matrix = matrix(map(method, 256, K, 1));
    RealMatrix expected = MatrixUtils.createRealIdentityMatrix(K).scalarMultiply(256.0 / K);
    assertThat(matrix.multiply(matrix.transpose()).subtract(expected).getNorm()).isLessThan(1e-12);
  }

  @ParameterizedTest
  @MethodSource("lowdim.internal.core.methods.Methods#seededNames")
  void theInverseIsThePseudoInverse(String method) {
    RowMap map = map(method, 40, 12, 1);
    RealMatrix expected = new SingularValueDecomposition(matrix(map)).getSolver().getInverse();
    assertThat(matrix(PseudoInverse.of(map)).subtract(expected).getNorm())
        .isLessThan(1e-9 * expected.getNorm());
  }

  /** With 2^21 features nothing is stored, and a column must not depend on that. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "gaussian",
        "rademacher",
        "achlioptas",
        "sparse-gaussian",
        "very-sparse",
        "sparse-sign"
      })
  void regeneratedColumnsAreTheStoredOnes(String method) {
    Sparsity sparsity = new Sparsity(0.25, 8);
    int[] features = {0, 7, D - 1};
    double[] values = {1.5, -2, 0.1};
    assertThat(
            Methods.linear(method)
                .map(new Shape(1 << 21, K, 1), sparsity)
                .apply(Point.sparse(1 << 21, features, values)))
        .isEqualTo(
            Methods.linear(method)
                .map(new Shape(D, K, 1), sparsity)
                .apply(Point.sparse(D, features, values)));
  }

  /** Sizes at which a matrix is stored, and at which it is drawn again in slabs. */
  @ParameterizedTest
  @CsvSource({
    "gaussian, 207, 13",
    "rademacher, 4098, 2100",
    "sparse-sign, 4098, 207",
    "sparse-sign, 130001, 13",
    "very-sparse, 207, 13",
    "hadamard, 4098, 207",
    "hadamard, 13, 13",
    "fjlt, 207, 13"
  })
  void aBlockGivesEachRowTheBitsThatItGetsAlone(String method, int d, int k) {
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
                map.applySingle(VectorOps.plain(), RowBlock.of(rows)),
                map.applySingle(VectorOps.active(), RowBlock.of(rows))))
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
    double[] whole = map("hadamard", 1000, 1024, 1).apply(row);
    double[] kept =
        Arrays.stream(map("hadamard", 1000, 64, 1).apply(row)).map(x -> x / 4).toArray();
    assertThat(whole).containsSubsequence(kept);
  }

  @Test
  void verySparseSurvivesMatricesThatAreEmpty() {
    int empty = 0;
    for (int seed = 0; seed < 2000; seed++) {
      RowMap map = map("very-sparse", 4, 2, seed);
      empty += matrix(map).getNorm() == 0 ? 1 : 0;
      assertThat(matrix(PseudoInverse.of(map)).getNorm()).isFinite();
    }
    // One matrix in 256 is empty, so none of 2,000 is with probability 0.0004.
    assertThat(empty).isPositive();
  }

  @Test
  void whatCannotFitIsRefusedWithAMethodThatCan() {
    assertThatThrownBy(() -> map("orthonormal", 1 << 24, 256, 1))
        .hasMessageContaining("sparse-sign");
    assertThatThrownBy(() -> map("hadamard", 1 << 24, 256, 1)).hasMessageContaining("sparse-sign");
    assertThatThrownBy(() -> PseudoInverse.of(map("gaussian", 1 << 24, 256, 1)))
        .hasMessageContaining("subspace");
  }

  @ParameterizedTest
  @CsvSource({"784, 128, gaussian", "3072, 256, hadamard", "1048576, 256, sparse-sign"})
  void autoDependsOnTheShape(int d, int k, String expected) {
    assertThat(Methods.resolve(Methods.AUTO, new Shape(d, k, 1), false).name()).isEqualTo(expected);
  }

  private static void assertDensity(double[] nonZeros, double density) {
    // Five standard deviations of a binomial count.
    assertThat((double) nonZeros.length)
        .isCloseTo(density * D * K, within(5 * Math.sqrt(D * K * density * (1 - density))));
  }

  private static double[] nonZeros(String method) {
    return Arrays.stream(matrix(map(method, D, K, 1)).getData())
        .flatMapToDouble(Arrays::stream)
        .filter(x -> x != 0)
        .toArray();
  }

  private static RowMap map(String method, int d, int k, long seed) {
    return Methods.linear(method).map(new Shape(d, k, seed), Sparsity.DEFAULT);
  }

  private static RealMatrix matrix(RowMap map) {
    double[][] columns = new double[map.inputs()][];
    Arrays.setAll(
        columns, j -> map.apply(Point.sparse(map.inputs(), new int[] {j}, new double[] {1})));
    return MatrixUtils.createRealMatrix(columns).transpose();
  }
}
