package lowdim.internal.core.random;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.ExponentialDistribution;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.distribution.RealDistribution;
import org.apache.commons.math3.stat.inference.ChiSquareTest;
import org.junit.jupiter.api.Test;

class DrawsTest {
  /** A right generator fails each test with this probability. */
  private static final double FALSE_ALARM = 1e-6;

  private final Draws draws = new Draws(1, Purpose.MATRIX);

  @Test
  void anIndexHasTheSameStreamWhateverWasDrawnBefore() {
    long first = draws.at(77).nextLong();
    var unused = draws.at(3).nextGaussian();
    assertThat(draws.at(77).nextLong()).isEqualTo(first);
    assertThat(draws.at(78).nextLong()).isNotEqualTo(first);
    assertThat(new Draws(1, Purpose.SIGNS).at(77).nextLong()).isNotEqualTo(first);
    assertThat(new Draws(1 + (1L << 32), Purpose.MATRIX).at(77).nextLong()).isNotEqualTo(first);
  }

  @Test
  void gaussiansFollowTheNormalLawOutIntoTheTail() {
    // The ziggurat's tail starts at 3.65. The outermost bins expect 63 values each.
    assertFits(
        draws::nextGaussian,
        new NormalDistribution(),
        IntStream.rangeClosed(-40, 40).mapToDouble(i -> i / 10.0));
  }

  @Test
  void exponentialsFollowTheirLaw() {
    assertFits(
        draws::nextExponential,
        new ExponentialDistribution(1),
        IntStream.rangeClosed(1, 40).mapToDouble(i -> i / 4.0));
  }

  @Test
  void allSubsetsAreEquallyLikely() {
    Map<String, Long> counts = new HashMap<>();
    for (int i = 0; i < 20_000; i++) {
      counts.merge(Arrays.toString(draws.nextSubset(3, 6)), 1L, Long::sum);
    }
    double[] expected = new double[20];
    Arrays.fill(expected, 1000);
    assertThat(counts).hasSize(20);
    assertThat(
            new ChiSquareTest()
                .chiSquareTest(expected, counts.values().stream().mapToLong(n -> n).toArray()))
        .isGreaterThan(FALSE_ALARM);
  }

  private static void assertFits(
      DoubleSupplier source, RealDistribution law, DoubleStream binEdges) {
    int n = 2_000_000;
    double[] edges = binEdges.toArray();
    long[] counts = new long[edges.length + 1];
    for (int i = 0; i < n; i++) {
      int at = Arrays.binarySearch(edges, source.getAsDouble());
      counts[at < 0 ? -at - 1 : at]++;
    }
    double[] expected = new double[counts.length];
    for (int b = 0; b < counts.length; b++) {
      double above = b == edges.length ? 1 : law.cumulativeProbability(edges[b]);
      expected[b] = n * (above - (b == 0 ? 0 : law.cumulativeProbability(edges[b - 1])));
    }
    assertThat(new ChiSquareTest().chiSquareTest(expected, counts)).isGreaterThan(FALSE_ALARM);
  }
}
