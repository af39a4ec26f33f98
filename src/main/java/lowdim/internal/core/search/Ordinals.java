package lowdim.internal.core.search;

import java.util.Arrays;

/**
 * A hash multimap from 64-bit row names to ordinals, which are positions in a list of rows. It
 * holds only primitive arrays.
 */
public final class Ordinals {
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;
  private static final int[] NONE = {};

  /** A hash table, at most half full, of the names and of their latest entries, counted from 1. */
  private final long[] names;

  private final int[] latest;

  /** For each entry, its ordinal and the entry before it under the same name. */
  private final int[] ordinals;

  private final int[] earlier;
  private int size;

  /** For up to that many calls of {@link #add}. */
  public Ordinals(int entries) {
    names = new long[Math.multiplyExact(4, Integer.highestOneBit(Math.max(1, entries)))];
    latest = new int[names.length];
    ordinals = new int[entries + 1];
    earlier = new int[entries + 1];
  }

  public void add(long name, int ordinal) {
    int slot = slot(name);
    names[slot] = name;
    ordinals[++size] = ordinal;
    earlier[size] = latest[slot];
    latest[slot] = size;
  }

  public int[] of(long... some) {
    int[] found = NONE;
    int count = 0;
    for (long name : some) {
      for (int entry = latest[slot(name)]; entry != 0; entry = earlier[entry]) {
        found = count < found.length ? found : Arrays.copyOf(found, 2 * count + 8);
        found[count++] = ordinals[entry];
      }
    }
    return count == found.length ? found : Arrays.copyOf(found, count);
  }

  private int slot(long name) {
    int mask = names.length - 1;
    int slot = (int) ((name * GOLDEN_RATIO) >>> Long.numberOfLeadingZeros(mask));
    while (latest[slot] != 0 && names[slot] != name) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
}
