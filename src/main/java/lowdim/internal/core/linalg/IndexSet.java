package lowdim.internal.core.linalg;

import java.io.Serializable;
import java.util.Arrays;

/** A set of feature indices whose memory follows their number, however large they are. */
public final class IndexSet implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  /** A hash table, at most half full, of each index plus one. Zero marks a free slot. */
  private int[] slots = new int[16];

  private int size;

  /** The index is at least 0 and below {@link Integer#MAX_VALUE}. */
  public void add(int index) {
    int mask = slots.length - 1;
    int slot = (index * GOLDEN_RATIO) >>> Integer.numberOfLeadingZeros(mask);
    for (; slots[slot] != 0; slot = (slot + 1) & mask) {
      if (slots[slot] == index + 1) {
        return;
      }
    }
    slots[slot] = index + 1;
    if (++size > slots.length / 2) {
      int[] members = toArray();
      slots = new int[2 * slots.length];
      size = 0;
      Arrays.stream(members).forEach(this::add);
    }
  }

  public void addAll(IndexSet other) {
    // In the order of its slots they would pile up in one run of a smaller table.
    Arrays.stream(other.toArray()).forEach(this::add);
  }

  public int size() {
    return size;
  }

  /** The indices, ascending. */
  public int[] toArray() {
    return Arrays.stream(slots).filter(slot -> slot != 0).map(slot -> slot - 1).sorted().toArray();
  }
}
