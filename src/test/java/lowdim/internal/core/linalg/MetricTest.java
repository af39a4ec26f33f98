package lowdim.internal.core.linalg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MetricTest {
  private static double cosine(Point x, Point y) {
    double squared = Metric.COSINE.prepare(x).squaredDistance(Metric.COSINE.prepare(y));
    return Metric.COSINE.distance(Math.sqrt(squared), squared);
  }

  private static Point point(double... values) {
    return Point.dense(values);
  }

  @ParameterizedTest
  @ValueSource(doubles = {Double.MIN_VALUE, 1e-200, 1, 1e300})
  void cosineIgnoresLength(double length) {
    // (3, 4).(4, 3) / 25 = 0.96. The tolerance is a few roundings of numbers near 1.
    assertThat(cosine(point(3 * length, 4 * length), point(4, 3))).isCloseTo(0.04, within(1e-15));
    assertThat(cosine(point(length, 0), point(-1, 0))).isEqualTo(2);
  }

  @Test
  void zeroRowsAreAtRightAnglesToAllOthers() {
    assertThat(cosine(point(0, 0), point(3, 4))).isCloseTo(1, within(1e-15));
    assertThat(cosine(point(0, 0), Point.sparse(2, new int[0], new double[0]))).isZero();
  }

  @Test
  void storageDoesNotChangeACosine() {
    Point other = point(0.3, 0.1, 0.7, -2);
    assertThat(cosine(Point.sparse(4, new int[] {1, 3}, new double[] {0.1, 7}), other))
        .isEqualTo(cosine(point(0, 0.1, 0, 7), other));
  }
}
