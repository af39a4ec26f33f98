package lowdim.internal.core.compute;

/** The {@link Lookups} in plain Java. */
final class PlainLookups {
  private PlainLookups() {}

  static void add(int[] table, int[] words, int from, int count, int[] sums) {
    for (int r = 0; r < count; r++) {
      int word = words[from + r];
      int a = Lookups.entry(word, 0);
      int b = Lookups.entry(word, 1);
      int c = Lookups.entry(word, 2);
      int d = Lookups.entry(word, 3);
      int e = Lookups.entry(word, 4);
      int f = Lookups.entry(word, 5);
      int g = Lookups.entry(word, 6);
      int h = Lookups.entry(word, 7);
      for (int l = 0, at = r * Lookups.PAIRS; l < Lookups.PAIRS; l++) {
        sums[at + l] +=
            table[a + l]
                + table[b + l]
                + table[c + l]
                + table[d + l]
                + table[e + l]
                + table[f + l]
                + table[g + l]
                + table[h + l];
      }
    }
  }

  static void unpack(int[] sums, int count, float[] units, float[] dots) {
    for (int r = 0; r < count; r++) {
      for (int l = 0; l < Lookups.PAIRS; l++) {
        int pair = sums[r * Lookups.PAIRS + l];
        int low = r * Lookups.QUERIES + l;
        int high = low + Lookups.PAIRS;
        dots[low] += units[l] * (pair & 0xFFFF);
        dots[high] += units[l + Lookups.PAIRS] * (pair >>> 16);
      }
    }
  }

  static int next(
      float[] dots, int from, int count, float[] lengths, float[] scales, float[] limits) {
    for (int i = from; i < count * Lookups.QUERIES; i++) {
      int r = i / Lookups.QUERIES;
      if (lengths[r] - scales[r] * dots[i] <= limits[i % Lookups.QUERIES]) {
        return i;
      }
    }
    return count * Lookups.QUERIES;
  }

  static void complete(int[] table) {
    for (int zero = 0; zero < Lookups.TABLE; zero += 16 * Lookups.PAIRS) {
      for (int value = 3; value < 16; value++) {
        int lowest = zero + (value & -value) * Lookups.PAIRS;
        int rest = zero + (value & (value - 1)) * Lookups.PAIRS;
        for (int l = 0; l < Lookups.PAIRS; l++) {
          table[zero + value * Lookups.PAIRS + l] =
              table[rest + l] + table[lowest + l] - table[zero + l];
        }
      }
    }
  }
}
