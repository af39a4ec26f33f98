package lowdim.internal.core.search;

import lowdim.internal.core.linalg.Point;

/**
 * Chooses how many leading features a radius search screens on. The distance over the first
 * features of two rows is at most their full distance, so with a small radius those features alone
 * rule out most pairs.
 */
public final class PartialDistances {
  private static final int STEP = 16;
  private static final int SAMPLED_PAIRS = 1000;

  /** A true distance costs as much as screening this many pairs on all their features. */
  private static final double TRUE_DISTANCE = 100;

  private PartialDistances() {}

  /**
   * How many features to screen on for the least work, by a sample of the pairs of adjacent rows.
   */
  public static int features(Point[] rows, double reach) {
    int width = rows[0].size();
    int pairs = Double.isFinite(reach) ? Math.min(SAMPLED_PAIRS, rows.length / 2) : 0;
    int[] left = new int[(width - 1) / STEP];
    for (int p = 0; p < pairs; p++) {
      int r = (int) ((long) p * (rows.length - 1) / pairs);
      double[] x = rows[r].toArray();
      double[] y = rows[r + 1].toArray();
      double sum = 0;
      for (int j = 0; j < STEP * left.length && sum <= reach * reach; j++) {
        sum += (x[j] - y[j]) * (x[j] - y[j]);
        left[j / STEP] += j % STEP == STEP - 1 && sum <= reach * reach ? 1 : 0;
      }
    }
    int best = width;
    double least = width;
    for (int step = 0; step < left.length && pairs > 0; step++) {
      double cost = STEP * (step + 1) + TRUE_DISTANCE * width * (left[step] + 1) / pairs;
      if (cost < least) {
        least = cost;
        best = STEP * (step + 1);
      }
    }
    return best;
  }
}
