package lowdim.internal.core.search;

import java.util.Arrays;

/**
 * The rows of a shard that may be among one query's nearest, given only a lower and an upper bound
 * on each squared distance. A row is out once k others are surely nearer.
 */
final class Candidates {
  private final int k;
  private double limit;
  private int[] rows = new int[64];
  private double[] lowers = new double[rows.length];
  private int size;

  /** The k smallest upper bounds so far, as a heap that has the largest first. */
  private double[] uppers = new double[16];

  private int bounds;

  Candidates(int k, double limit) {
    this.k = k;
    this.limit = limit;
  }

  /** A row whose lower bound is above this is out. */
  double limit() {
    return limit;
  }

  void add(int row, double lower, double upper) {
    if (size == rows.length) {
      prune();
      // With half the room free, pruning costs a constant for each row.
      if (2 * size > rows.length) {
        rows = Arrays.copyOf(rows, 2 * rows.length);
        lowers = Arrays.copyOf(lowers, rows.length);
      }
    }
    rows[size] = row;
    lowers[size++] = lower;
    if (bounds < k) {
      push(upper);
    } else if (upper < uppers[0]) {
      replaceLargest(upper);
    }
    if (bounds == k && uppers[0] < limit) {
      limit = uppers[0];
    }
  }

  /** How many rows it holds, of which some may be out by now. */
  int size() {
    return size;
  }

  /** The rows that are still in. */
  int[] rows() {
    prune();
    return Arrays.copyOf(rows, size);
  }

  private void push(double upper) {
    if (bounds == uppers.length) {
      uppers = Arrays.copyOf(uppers, 2 * bounds);
    }
    int place = bounds++;
    for (; place > 0 && upper > uppers[(place - 1) / 2]; place = (place - 1) / 2) {
      uppers[place] = uppers[(place - 1) / 2];
    }
    uppers[place] = upper;
  }

  private void replaceLargest(double upper) {
    int place = 0;
    for (int child = 1; child < bounds; place = child, child = 2 * place + 1) {
      child += child + 1 < bounds && uppers[child + 1] > uppers[child] ? 1 : 0;
      if (upper >= uppers[child]) {
        break;
      }
      uppers[place] = uppers[child];
    }
    uppers[place] = upper;
  }

  private void prune() {
    int kept = 0;
    for (int i = 0; i < size; i++) {
      rows[kept] = rows[i];
      lowers[kept] = lowers[i];
      kept += lowers[i] <= limit ? 1 : 0;
    }
    size = kept;
  }
}
