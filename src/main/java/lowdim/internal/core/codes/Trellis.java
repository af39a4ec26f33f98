package lowdim.internal.core.codes;

/**
 * Trellis-coded quantization, after Marcellin and Fischer (1990), on Ungerboeck's trellis of eight
 * states. A coordinate of B bits has 2^(B+1) levels, and the coordinates before it decide whether
 * it takes an even or an odd one. The Viterbi algorithm finds the best of all such sequences, which
 * leaves 16% to 21% less squared error than rounding each coordinate alone.
 *
 * <p>What is stored of a level is its symbol. The lowest bit of a symbol is the branch. The last
 * four branches give the level's subset, which is the level mod 4, and the symbol's other bits give
 * the level over 4.
 */
final class Trellis {
  /** Two bits for each history of four branches, of which the latest is the lowest bit. */
  private static final int SUBSETS = subsets();

  /** Positions count in these parts of a step, so that all sums are exact in any language. */
  private static final int PARTS = 64;

  private static final long UNREACHED = Long.MAX_VALUE / 4;

  private Trellis() {}

  /** The parity checks are 13 and 04 in octal. */
  private static int subsets() {
    int subsets = 0;
    for (int history = 0; history < 16; history++) {
      subsets |=
          (2 * (Integer.bitCount(history & 0b1011) & 1) + ((history >> 2) & 1)) << (2 * history);
    }
    return subsets;
  }

  private static int subset(int history) {
    return (SUBSETS >>> (2 * history)) & 3;
  }

  /** Each position lies on its coordinate's scale of levels, at most 64 levels beyond the ends. */
  static void encode(double[] positions, int[] widths, int[] symbols) {
    // The least squared error of a path into each state, which is its last three branches.
    long e0 = 0;
    long e1 = UNREACHED;
    long e2 = UNREACHED;
    long e3 = UNREACHED;
    long e4 = UNREACHED;
    long e5 = UNREACHED;
    long e6 = UNREACHED;
    long e7 = UNREACHED;
    for (int t = 0; t < widths.length; t++) {
      int position = (int) Math.floor(positions[t] * PARTS + 0.5);
      long a = error(position, 0, widths[t]);
      long b = error(position, 1, widths[t]);
      long c = error(position, 2, widths[t]);
      long d = error(position, 3, widths[t]);
      // State n is reached from n / 2 or from n / 2 + 4, and the second gains this much if below 0.
      long g0 = e4 + c - (e0 + a);
      long g1 = e4 + a - (e0 + c);
      long g2 = e5 + a - (e1 + c);
      long g3 = e5 + c - (e1 + a);
      long g4 = e6 + d - (e2 + b);
      long g5 = e6 + b - (e2 + d);
      long g6 = e7 + b - (e3 + d);
      long g7 = e7 + d - (e3 + b);
      e7 = e3 + b + belowZero(g7);
      e6 = e3 + d + belowZero(g6);
      e5 = e2 + d + belowZero(g5);
      e4 = e2 + b + belowZero(g4);
      e3 = e1 + a + belowZero(g3);
      e2 = e1 + c + belowZero(g2);
      e1 = e0 + c + belowZero(g1);
      e0 = e0 + a + belowZero(g0);
      // Until the way back, a symbol's place holds the position and the eight choices.
      symbols[t] =
          position << 8
              | (sign(g0) | sign(g1) << 1 | sign(g2) << 2 | sign(g3) << 3)
              | (sign(g4) << 4 | sign(g5) << 5 | sign(g6) << 6 | sign(g7) << 7);
    }
    long[] errors = {e0, e1, e2, e3, e4, e5, e6, e7};
    int state = 0;
    for (int other = 1; other < errors.length; other++) {
      state = errors[other] < errors[state] ? other : state;
    }
    for (int t = widths.length - 1; t >= 0; t--) {
      int history = state | (symbols[t] >> state & 1) << 3;
      symbols[t] = nearest(symbols[t] >> 8, subset(history), widths[t]) << 1 | (history & 1);
      state = history >> 1;
    }
  }

  /** The level over 4 of the nearest level in a subset. */
  private static int nearest(int position, int subset, int width) {
    int unbounded = (position + (2 - subset) * PARTS) >> Integer.numberOfTrailingZeros(4 * PARTS);
    return Math.max(0, Math.min((1 << (width - 1)) - 1, unbounded));
  }

  private static int error(int position, int subset, int width) {
    int difference = position - (4 * nearest(position, subset, width) + subset) * PARTS;
    return difference * difference;
  }

  /** No processor can predict these comparisons, so they take no branch. */
  private static long belowZero(long value) {
    return value & (value >> 63);
  }

  private static int sign(long value) {
    return (int) (value >>> 63);
  }

  /** The levels that the symbols stand for. */
  static int[] decode(int[] symbols, int count) {
    int[] levels = new int[count];
    for (int t = 0, history = 0; t < count; t++) {
      history = (history << 1 | (symbols[t] & 1)) & 15;
      levels[t] = (symbols[t] >> 1) << 2 | subset(history);
    }
    return levels;
  }
}
