package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import lowdim.internal.core.compute.Lookups;

/** The {@link Lookups} on the Vector API. */
final class SimdLookups {
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;

  private static final int TWO_TO_23 = Float.floatToIntBits(0x1p23f);

  /** False for vectors so wide that a band does not fill two. */
  static final boolean FIT =
      Lookups.PAIRS % (2 * INTS.length()) == 0 && INTS.length() == FLOATS.length();

  private SimdLookups() {}

  static void add(int[] table, int[] words, int from, int count, int[] sums) {
    for (int l = 0; l < Lookups.PAIRS; l += 2 * INTS.length()) {
      add(table, words, from, count, l, sums);
    }
  }

  /** Spelt out, since a short inner loop would cost as much as the look-ups. */
  private static void add(int[] table, int[] words, int from, int count, int lane, int[] sums) {
    // A constant where two vectors hold the band, which takes a third off the time.
    int l = 2 * INTS.length() == Lookups.PAIRS ? 0 : lane;
    for (int r = 0; r < count; r++) {
      int word = words[from + r];
      IntVector first = IntVector.fromArray(INTS, sums, r * Lookups.PAIRS + l);
      IntVector second = IntVector.fromArray(INTS, sums, r * Lookups.PAIRS + l + INTS.length());
      int at = Lookups.entry(word, 0) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 1) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 2) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 3) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 4) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 5) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 6) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      at = Lookups.entry(word, 7) + l;
      first = first.add(IntVector.fromArray(INTS, table, at));
      second = second.add(IntVector.fromArray(INTS, table, at + INTS.length()));
      first.intoArray(sums, r * Lookups.PAIRS + l);
      second.intoArray(sums, r * Lookups.PAIRS + l + INTS.length());
    }
  }

  static void unpack(int[] sums, int count, float[] units, float[] dots) {
    unpack(sums, count, 0, units, dots);
    unpack(sums, count, 1, units, dots);
  }

  private static void unpack(int[] sums, int count, int half, float[] units, float[] dots) {
    for (int l = 0; l < Lookups.PAIRS; l += INTS.length()) {
      int q = half * Lookups.PAIRS + l;
      for (int r = 0; r < count; r++) {
        // The JIT has no fast conversion, but a small integer in the mantissa of 2^23 is one.
        IntVector.fromArray(INTS, sums, r * Lookups.PAIRS + l)
            .lanewise(VectorOperators.LSHR, 16 * half)
            .and(0xFFFF)
            .or(TWO_TO_23)
            .reinterpretAsFloats()
            .sub(0x1p23f)
            .mul(FloatVector.fromArray(FLOATS, units, q))
            .add(FloatVector.fromArray(FLOATS, dots, r * Lookups.QUERIES + q))
            .intoArray(dots, r * Lookups.QUERIES + q);
      }
    }
  }

  static int next(
      float[] dots, int from, int count, float[] lengths, float[] scales, float[] limits) {
    for (int i = from & -FLOATS.length(); i < count * Lookups.QUERIES; i += FLOATS.length()) {
      int r = i >>> Integer.numberOfTrailingZeros(Lookups.QUERIES);
      VectorMask<Float> within =
          FloatVector.broadcast(FLOATS, lengths[r])
              .sub(FloatVector.fromArray(FLOATS, dots, i).mul(scales[r]))
              .compare(
                  VectorOperators.LE,
                  FloatVector.fromArray(FLOATS, limits, i & (Lookups.QUERIES - 1)));
      if (within.anyTrue()) {
        return i + within.firstTrue();
      }
    }
    return count * Lookups.QUERIES;
  }

  static void complete(int[] table) {
    for (int group = 0; group < Lookups.TABLE; group += 16 * Lookups.PAIRS) {
      for (int at = group; at < group + Lookups.PAIRS; at += INTS.length()) {
        for (int bit = 2 * Lookups.PAIRS; bit < 16 * Lookups.PAIRS; bit *= 2) {
          IntVector step =
              IntVector.fromArray(INTS, table, at + bit).sub(IntVector.fromArray(INTS, table, at));
          for (int rest = at + Lookups.PAIRS; rest < at + bit; rest += Lookups.PAIRS) {
            IntVector.fromArray(INTS, table, rest).add(step).intoArray(table, rest + bit);
          }
        }
      }
    }
  }
}
