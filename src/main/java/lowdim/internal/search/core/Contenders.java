package lowdim.internal.search.core;

import java.util.Arrays;
import org.apache.commons.math3.util.KthSelector;

/**
 * The rows of a shard that may be among one query's nearest, given only a lower and an upper bound
 * on each squared distance. A row is out once k others are surely nearer.
 */
final class Contenders {
  private static final KthSelector SELECTOR = new KthSelector();

  private final int k;
  private double limit;
  private int[] rows = new int[16];
  private double[] lowers = new double[rows.length];
  private double[] uppers = new double[rows.length];
  private int size;

  Contenders(int k, double limit) {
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
      // With half the room free, pruning costs a constant for each row. A heap would cost log k.
      if (2 * size > rows.length) {
        rows = Arrays.copyOf(rows, 2 * rows.length);
        lowers = Arrays.copyOf(lowers, rows.length);
        uppers = Arrays.copyOf(uppers, rows.length);
      }
    }
    rows[size] = row;
    lowers[size] = lower;
    uppers[size++] = upper;
  }

  /** The rows that are still in. */
  int[] rows() {
    prune();
    return Arrays.copyOf(rows, size);
  }

  private void prune() {
    if (size < k) {
      return;
    }
    limit = Math.min(limit, SELECTOR.select(Arrays.copyOf(uppers, size), null, k - 1));
    int kept = 0;
    for (int i = 0; i < size; i++) {
      rows[kept] = rows[i];
      lowers[kept] = lowers[i];
      uppers[kept] = uppers[i];
      kept += lowers[i] <= limit ? 1 : 0;
    }
    size = kept;
  }
}
