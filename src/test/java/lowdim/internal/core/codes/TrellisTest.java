package lowdim.internal.core.codes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.UniformLevels.Rounding;
import lowdim.internal.core.linalg.Matrices;
import lowdim.testing.Labelled;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TrellisTest {
  @Test
  void noOtherSymbolsComeNearer() {
    Random random = new Random(1);
    for (int trial = 0; trial < 200; trial++) {
      int[] widths = random.ints(6, 1, 3).toArray();
      // In 64ths, which the search tells apart, and a little beyond both ends of the levels.
      double[] positions =
          Arrays.stream(widths)
              .mapToDouble(width -> random.nextInt(64 * ((2 << width) + 3)) / 64.0 - 2)
              .toArray();
      int[] found = new int[widths.length];

      Trellis.encode(positions, widths, found);

      double least =
          IntStream.range(0, 1 << Arrays.stream(widths).sum())
              .mapToObj(
                  bits ->
                      BitPacking.unpack(new byte[] {(byte) bits, (byte) (bits >> 8)}, 0, widths))
              .mapToDouble(symbols -> error(symbols, positions))
              .min()
              .orElseThrow();
      assertThat(error(found, positions)).isEqualTo(least);
    }
  }

  private static double error(int[] symbols, double[] positions) {
    int[] levels = Trellis.decode(symbols, symbols.length);
    return IntStream.range(0, levels.length)
        .mapToDouble(t -> Math.pow(levels[t] - positions[t], 2))
        .sum();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void normalValuesLoseTheStatedErrorWhichLiesBetweenShannonsBoundAndScalarRounding(int bits) {
    int count = 200_000;
    double[] values = Labelled.gaussian(1, count, bits)[0];
    BitAllocation even = BitAllocation.even(count, count * bits);
    double[] y = new double[count];

    new UniformLevels(even.widths(), even.deviations(), Rounding.TRELLIS)
        .round(values, new int[count], y, new byte[count * bits / 8], 0);

    double loss =
        1
            - Math.pow(Matrices.dot(values, y), 2)
                / Matrices.dot(values, values)
                / Matrices.dot(y, y);
    // The few values beyond the last level give the mean a standard error of up to 1%.
    assertThat(loss)
        .isCloseTo(Rounding.TRELLIS.error(bits), withinPercentage(5))
        .isBetween(Math.pow(4, -bits), 0.85 * Rounding.SCALAR.error(bits));
  }
}
