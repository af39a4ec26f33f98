package lowdim.internal.core.compute;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HalfTest {
  /** IEEE 754's binary16, spelt out. */
  @Test
  void everyPatternOfBitsHasItsValue() {
    for (int bits = 0; bits < 1 << 16; bits++) {
      int exponent = bits >> 10 & 31;
      double fraction = (bits & 1023) / 1024.0;
      double size =
          exponent == 0 ? fraction * Math.pow(2, -14) : (1 + fraction) * Math.pow(2, exponent - 15);
      if (exponent == 31) {
        size = fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
      }
      assertThat(Double.valueOf(Half.toFloat((short) bits)))
          .isEqualTo(Double.valueOf(bits < 1 << 15 ? size : -size));
    }
  }
}
