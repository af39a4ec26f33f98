package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.function.Consumer;
import lowdim.internal.core.linalg.Metric;

/**
 * The rows of a shard that may still be among one query's k nearest, given only a lower and an
 * upper bound on the score of each. A row is dropped once k others are surely nearer.
 *
 * <p>A score is a squared distance, or -2 x.y under the dot metric, between rows that were
 * multiplied by a common scale.
 */
final class Candidates {
  /**
   * Where the bounds rule little out, so many more rows than 4 k are settled early to save memory.
   */
  private static final int SPARE = 64;

  private final Nearest list;
  private final Metric metric;
  private final double scale;
  private final Consumer<int[]> offer;
  private final int k;
  private double limit = Double.POSITIVE_INFINITY;
  private int[] rows = new int[32];
  private double[] lowers = new double[rows.length];
  private int size;

  /** The k smallest upper bounds so far, as a heap that has the largest first. */
  private double[] uppers = new double[16];

  private int bounds;

  /** The consumer offers some rows to the list, at their true distances. */
  Candidates(Nearest list, Metric metric, double scale, Consumer<int[]> offer) {
    this.list = list;
    this.metric = metric;
    this.scale = scale;
    this.offer = offer;
    k = list.k();
    follow();
  }

  private void follow() {
    double length = list.limit() * scale;
    // The last factor covers the rounding of the root that gave the length, and of this square.
    limit =
        Math.min(
            limit, metric == Metric.DOT ? 2 * length * scale : length * length * (1 + 0x1p-49));
  }

  /** A row whose lower bound is above this is out. */
  double limit() {
    return limit;
  }

  void add(int row, double lower, double upper) {
    if (size == rows.length) {
      prune();
      if (size > SPARE + 4L * k) {
        settle();
      } else if (2 * size > rows.length) {
        // With half the room free, pruning costs a constant for each row.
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

  /** A row of which nothing is known. */
  void add(int row) {
    add(row, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
  }

  /** Offers the list the rows that are still in. */
  void settle() {
    follow();
    prune();
    if (size > 0) {
      offer.accept(Arrays.copyOf(rows, size));
      size = 0;
      follow();
    }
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
