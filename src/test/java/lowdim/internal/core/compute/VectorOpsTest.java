package lowdim.internal.core.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.simd.EveryTile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Both kernels against the plain formulas, on sizes that leave every kind of remainder. */
class VectorOpsTest {
  private static final List<VectorOps> BOTH = List.of(VectorOps.plain(), VectorOps.active());
  private final Random random = new Random(1);

  @Test
  void theTestsRunOnTheSimdKernel() {
    assertThat(VectorOps.active().name()).as(OpsChoice.ACTIVE.advice()).startsWith("SIMD");
  }

  @ParameterizedTest
  @CsvSource({
    "1,1,1",
    "1,13,13",
    "2,600,128",
    "2,1030,207",
    "2,600,601",
    "13,13,13",
    "207,13,207",
    "5,4098,33",
    "7,207,4098",
    "100,600,64",
    "9,600,601",
    "0,5,5"
  })
  void productsHaveTheBitsOfOneChainOfFusedMultiplyAdds(int n, int d, int k) {
    int offset = 3;
    double[][] rows = matrix(n, offset + d);
    double[][] weights = matrix(d, k);
    if (k > d) {
      // Triangular, since the SIMD kernel skips the zeros at the end of a sum.
      IntStream.range(0, d).forEach(j -> Arrays.fill(weights[j], 0, j, 0));
    }
    double[][] start = matrix(n, k);
    float[][] floatRows = Precision.SINGLE.round(rows);
    float[][] floatWeights = Precision.SINGLE.round(weights);
    double[][] expected = copy(start);
    float[][] floatExpected = Precision.SINGLE.round(start);
    for (int r = 0; r < n; r++) {
      for (int t = 0; t < k; t++) {
        for (int j = 0; j < d; j++) {
          expected[r][t] = Math.fma(rows[r][offset + j], weights[j][t], expected[r][t]);
          floatExpected[r][t] =
              Math.fma(floatRows[r][offset + j], floatWeights[j][t], floatExpected[r][t]);
        }
      }
    }
    Map<String, VectorOps.Product<double[]>> products = new TreeMap<>(EveryTile.products(weights));
    Map<String, VectorOps.Product<float[]>> floatProducts =
        new TreeMap<>(EveryTile.products(floatWeights));
    for (VectorOps ops : BOTH) {
      products.put(ops.name(), ops.product(weights));
      floatProducts.put(ops.name(), ops.product(floatWeights));
    }
    products.forEach(
        (name, product) -> {
          double[][] sums = copy(start);
          product.addTo(rows, offset, sums);
          assertThat(Arrays.deepEquals(sums, expected)).as(name).isTrue();
        });
    floatProducts.forEach(
        (name, product) -> {
          float[][] sums = Precision.SINGLE.round(start);
          product.addTo(floatRows, offset, sums);
          assertThat(Arrays.deepEquals(sums, floatExpected)).as(name).isTrue();
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192})
  void hadamardMatchesItsMatrixAndHasOneSetOfBits(int n) {
    double[] x = matrix(1, n)[0];
    double[] plain = x.clone();
    VectorOps.plain().hadamard(plain);
    for (int i = 0; i < n; i += 1 + n / 100) {
      double sum = 0;
      for (int j = 0; j < n; j++) {
        sum += Integer.bitCount(i & j) % 2 == 0 ? x[j] : -x[j];
      }
      // Each of n additions rounds a partial sum of about sqrt(n) by 2^-53.
      assertThat(plain[i]).isCloseTo(sum, within(1e-15 * n * Math.sqrt(n)));
    }
    VectorOps.active().hadamard(x);
    assertThat(x).isEqualTo(plain);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 13, 207})
  void scansFindAValueAtEveryPosition(int n) {
    for (VectorOps ops : BOTH) {
      for (int at = 0; at < n; at++) {
        double[] values = new double[n];
        Arrays.fill(values, Double.MAX_VALUE);
        assertThat(ops.allFinite(values)).isTrue();
        values[at] = at % 2 == 0 ? Double.NaN : Double.NEGATIVE_INFINITY;
        assertThat(ops.allFinite(values)).isFalse();
        float[] scores = new float[n];
        scores[at] = -1;
        assertThat(ops.nextAtMost(scores, 0, -1)).isEqualTo(at);
        assertThat(ops.nextAtMost(scores, at + 1, -1)).isEqualTo(n);
        Arrays.fill(scores, Float.MAX_VALUE);
        assertThat(ops.allFinite(scores)).isTrue();
        scores[at] = (float) values[at];
        assertThat(ops.allFinite(scores)).isFalse();
        double[] exact = new Random(at).doubles(n).map(x -> Math.tan(1.57 * x) * 1e37).toArray();
        ops.narrow(exact, scores);
        double[] widened = new double[n];
        ops.widen(scores, widened);
        assertThat(widened).isEqualTo(Arrays.stream(exact).map(x -> (float) x).toArray());
      }
    }
  }

  private double[][] matrix(int rows, int columns) {
    return Stream.generate(() -> random.doubles(columns, -1, 1).toArray())
        .limit(rows)
        .toArray(double[][]::new);
  }

  private static double[][] copy(double[][] matrix) {
    return Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
  }
}
