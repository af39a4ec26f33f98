package lowdim.internal.core.compute;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ElementaryTest {
  @Test
  void cosineAgreesWithStrictMathInAnyPeriod() {
    // On a grid of 2^-20, so that adding whole turns is exact.
    double[] turns =
        new Random(1).ints(20_000, -1 << 19, 1 << 19).mapToDouble(i -> i * 0x1p-20).toArray();
    double[] values =
        IntStream.range(0, turns.length)
            .mapToDouble(i -> turns[i] + 1000.0 * (i - 10_000))
            .toArray();
    Elementary.cosOfTurns(values);
    // The oracle's argument is off by up to 4e-16, and the polynomial by a few roundings.
    assertThat(values)
        .containsExactly(
            Arrays.stream(turns).map(x -> StrictMath.cos(2 * Math.PI * x)).toArray(),
            within(1e-15));
  }

  @Test
  void exponentialIsWithinTwoUnitsInTheLastPlace() {
    double[] x = new Random(1).doubles(20_000).map(u -> -708 * u * u * u).toArray();
    double[] values = x.clone();
    Elementary.exp(values);
    for (int i = 0; i < x.length; i++) {
      assertThat(values[i]).isCloseTo(StrictMath.exp(x[i]), within(2 * Math.ulp(values[i])));
    }
  }

  @Test
  void exponentialIsExactAtItsEnds() {
    double[] values = {0, -709, -1e300, Double.NEGATIVE_INFINITY};
    Elementary.exp(values);
    assertThat(values).containsExactly(1, 0, 0, 0);
  }
}
