package lowdim.bounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.Methods;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.apache.commons.math3.util.MathArrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Draws lowdim's own maps at each bound's k, and counts the draws that break the promise. */
class FailureRateTest {
  private static final int DRAWS = 1000;
  private static final int D = 128;
  private static final double EPSILON = 0.5;
  private static final double DELTA = 0.1;
  private static final BinomialDistribution AT_DELTA = new BinomialDistribution(DRAWS, DELTA);

  /** A bound that is just right exceeds this once in 100,000 runs. */
  private static final int ALLOWED = AT_DELTA.inverseCumulativeProbability(1 - 1e-5);

  /** Random signs: flat rows, whose differences have c near 2. */
  private static final double[][] ROWS = signs(6);

  static Stream<Arguments> promises() {
    double c = Regularity.ofDifferences(ROWS);
    return Stream.of(
        Arguments.of(Bound.gaussian(), "gaussian"),
        Arguments.of(Bound.orthonormal(D), "orthonormal"),
        Arguments.of(Bound.subgaussian(), "rademacher"),
        Arguments.of(Bound.subgaussian(), "achlioptas"),
        Arguments.of(Bound.hoeffding(c), "subspace"),
        Arguments.of(Bound.serfling(c, D), "subspace"));
  }

  @ParameterizedTest
  @MethodSource("promises")
  void failuresStayWithinDelta(Bound bound, String method) {
    int k = (int) bound.k(ROWS.length, EPSILON, DELTA);
    assertThat(failures(method, k, map -> breaksADistance(map, ROWS))).isLessThanOrEqualTo(ALLOWED);
    assertThat(failures(method, k / 4, map -> breaksADistance(map, ROWS)))
        .as("a quarter of k, to show that the simulation can fail")
        .isGreaterThan(ALLOWED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "orthonormal"})
  void forOnePairTheExactBoundsAreTight(String method) {
    Bound bound = method.equals("gaussian") ? Bound.gaussian() : Bound.orthonormal(D);
    double[][] pair = Arrays.copyOf(ROWS, 2);
    int k = (int) bound.k(2, EPSILON, DELTA);
    assertThat(failures(method, k, map -> breaksADistance(map, pair))).isLessThanOrEqualTo(ALLOWED);
    assertThat(failures(method, k - 1, map -> breaksADistance(map, pair)))
        .isGreaterThanOrEqualTo(AT_DELTA.inverseCumulativeProbability(1e-5));
  }

  @Test
  void dotProductsStayWithinEpsilon() {
    int k = (int) Bound.dotProduct().k(ROWS.length, EPSILON, DELTA);
    assertThat(failures("gaussian", k, FailureRateTest::breaksADotProduct))
        .isLessThanOrEqualTo(ALLOWED);
    assertThat(failures("gaussian", k / 16, FailureRateTest::breaksADotProduct))
        .isGreaterThan(ALLOWED);
  }

  @Test
  void dotProductsInASubspaceNeedFourTimesTheSamplesOfALength() {
    double[][] pair = Arrays.copyOf(ROWS, 2);
    Predicate<RowMap> breaks =
        map -> {
          double[][] images = images(map, pair);
          return Math.abs(Matrices.dot(images[0], images[1]) - Matrices.dot(pair[0], pair[1]))
              > 0.3 * D;
        };
    double c = Regularity.ofPoints(pair);

    assertThat(failures("subspace", (int) Bound.subspaceDotProduct(c, D).k(2, 0.3, DELTA), breaks))
        .isLessThanOrEqualTo(ALLOWED);
    // That bound promises 2 delta at this k, were it true of dot products.
    assertThat(failures("subspace", (int) Bound.serfling(c, D).k(2, 0.3, 0.001), breaks))
        .isGreaterThan(
            new BinomialDistribution(DRAWS, 0.002).inverseCumulativeProbability(1 - 1e-5));
  }

  /** The hardest case: the row is the classifier, right on the margin. */
  @Test
  void theHingeRiskRisesByAtMostEpsilon() {
    int k = (int) Bound.hingeRisk(1).k(ROWS.length, EPSILON, DELTA);
    Predicate<RowMap> breaks =
        map -> {
          double[] image = images(map, ROWS)[0];
          return 1 - Matrices.dot(image, image) / D > EPSILON;
        };

    assertThat(failures("gaussian", k, breaks)).isLessThanOrEqualTo(ALLOWED);
    assertThat(failures("gaussian", k / 16, breaks)).isGreaterThan(ALLOWED);
  }

  @Test
  void theRegularityOfPointsPromisesNothingAboutDistances() {
    double[][] pair = {ROWS[0], ROWS[0].clone()};
    pair[1][0] *= -1;
    int k = (int) Bound.hoeffding(Regularity.ofPoints(pair)).k(2, EPSILON, DELTA);
    assertThat(failures("subspace", k, map -> breaksADistance(map, pair))).isEqualTo(DRAWS);
  }

  private static int failures(String method, int k, Predicate<RowMap> breaks) {
    return (int)
        IntStream.range(0, DRAWS)
            .mapToObj(seed -> draw(method, new Shape(D, k, seed)))
            .filter(breaks)
            .count();
  }

  private static RowMap draw(String method, Shape shape) {
    return Methods.linear(method).map(shape, new Sparsity(null, 1));
  }

  private static boolean breaksADistance(RowMap map, double[][] rows) {
    double[][] images = images(map, rows);
    for (int i = 0; i < rows.length; i++) {
      for (int j = 0; j < i; j++) {
        double ratio =
            MathArrays.distance(images[i], images[j]) / MathArrays.distance(rows[i], rows[j]);
        if (Math.abs(ratio * ratio - 1) > EPSILON) {
          return true;
        }
      }
    }
    return false;
  }

  /** Against the first row. Every row has squared length d. */
  private static boolean breaksADotProduct(RowMap map) {
    double[][] images = images(map, ROWS);
    return IntStream.range(0, ROWS.length)
        .mapToDouble(i -> Matrices.dot(images[0], images[i]) - Matrices.dot(ROWS[0], ROWS[i]))
        .anyMatch(error -> Math.abs(error) / D > EPSILON);
  }

  private static double[][] images(RowMap map, double[][] rows) {
    return Arrays.stream(rows).map(Point::dense).map(map::apply).toArray(double[][]::new);
  }

  private static double[][] signs(int count) {
    Random random = new Random(1);
    return Stream.generate(() -> random.ints(D, 0, 2).mapToDouble(bit -> 2 * bit - 1).toArray())
        .limit(count)
        .toArray(double[][]::new);
  }
}
