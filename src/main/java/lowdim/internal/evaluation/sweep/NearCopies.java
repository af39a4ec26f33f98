package lowdim.internal.evaluation.sweep;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import lowdim.classification.KNNClassifier;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.evaluation.scoring.Classifier;

/**
 * Finds the test rows that nearly copy training rows, as the frames of one video or the augmented
 * forms of one image do. Almost any compression keeps such a row beside its copies, so its score
 * says nothing about new rows.
 *
 * <p>A row is a near-copy if a gap separates its j nearest training rows from all the others. Let
 * d[j] be the distance to the j-th nearest. Among rows that lie at random, the values j ln(d[j + 1]
 * / d[j]) are exponentially distributed, all with the same mean: the inverse of the local
 * dimension. A gap must be wide, and far beyond what that mean explains.
 */
final class NearCopies {
  /** Up to half as many copies of one row are seen. */
  private static final int NEIGHBORS = 256;

  /** An exponential value passes its median by this factor once in 130,000 times. */
  private static final double SURPRISE = 17;

  /** So many rows after a gap show the local dimension. */
  private static final int NEXT = 21;

  private static final double NARROW = 0.25;

  /** A few rows need to lie only at half the distance of the others to decide a vote. */
  private static final double NARROW_FOR_VOTES = 0.5;

  /** With this many or more, the copies hold all ten neighbours, whose order must then be kept. */
  private static final int FEW = 10;

  /** Where the groups are larger than this share of the rows, new rows will be in them too. */
  private static final double LARGEST_SHARE = 0.02;

  /** The other test rows are searched only if more than a few of so many are near-copies. */
  private static final int FIRST_ROWS = 1000;

  private static final int TOLERATED = 5;

  /** A fainter gap occurs by chance beside a few rows in a hundred. */
  private static final double FAINT_SURPRISE = 6;

  /** So it counts only where more than this share of the rows have a gap. */
  private static final double COMMON = 0.25;

  /**
   * Just below the step from one differing feature to two, which counts and flags make by nature.
   */
  private static final double FAINT = 0.7;

  private enum Gap {
    NONE,
    FAINT,
    CLEAR
  }

  private NearCopies() {}

  /** Their ids. An exact copy of a training row is none. */
  static Set<Long> among(Holdout fold, SweepPlan plan) {
    double first = (double) FIRST_ROWS / fold.test().count();
    Map<Long, Gap> gaps = search(fold, plan, first);
    boolean common = Collections.frequency(gaps.values(), Gap.NONE) < (1 - COMMON) * gaps.size();
    if (first < 1 && (common || Collections.frequency(gaps.values(), Gap.CLEAR) > TOLERATED)) {
      gaps = search(fold, plan, 1);
    }
    gaps.values().removeIf(gap -> gap == Gap.NONE || (gap == Gap.FAINT && !common));
    return gaps.keySet();
  }

  private static Map<Long, Gap> search(Holdout fold, SweepPlan plan, double share) {
    Map<Integer, Long> classRows = new HashMap<>(fold.train().map(row -> row.label).countByValue());
    boolean votes = !plan.target().classifiers().isEmpty();
    double largest = Math.max(FEW - 1, LARGEST_SHARE * fold.trainRows());
    KNNClassifier knn = (KNNClassifier) plan.classifier(Classifier.KNN);
    if (plan.metric() == Metric.DOT) {
      // A copy is near by distance, and need not have the largest product.
      knn.setMetric(Choices.label(Metric.EUCLIDEAN));
    }
    Map<Long, Gap> gaps = new HashMap<>();
    try (Resources resources = new Resources()) {
      new Representation(fold, null, resources)
          .nearest(share, NEIGHBORS, knn)
          .collect(
              list -> {
                List<Nearest.Neighbor> nearest = list.sorted();
                // A group that is most of its class is that class, and no set of copies.
                double most =
                    votes
                        ? Math.min(
                            largest,
                            classRows.get(Representation.classOf(nearest.get(0).tag())) / 2.0)
                        : FEW - 1;
                return gap(
                    nearest.stream().mapToDouble(Nearest.Neighbor::length).toArray(),
                    (int) most,
                    votes);
              })
          .forEach((id, gap) -> gaps.put((Long) id, gap));
    }
    return gaps;
  }

  /** The clearest after at most so many of these ascending distances. */
  private static Gap gap(double[] distances, int most, boolean votes) {
    int half = distances.length / 2;
    if (half < FEW || distances[0] == 0) {
      return Gap.NONE;
    }
    IntToDoubleFunction spacing = j -> j * StrictMath.log(distances[j] / distances[j - 1]);
    // The far rows may be those of another cluster, which all lie at about one distance.
    double far = median(spacing, half, distances.length);
    Gap found = Gap.NONE;
    for (int j = 1; j <= Math.min(most, half); j++) {
      double ratio = distances[j - 1] / distances[j];
      boolean decides = votes && j <= FEW;
      if (ratio < (decides ? FAINT : NARROW)) {
        double surprise =
            spacing.applyAsDouble(j)
                / Math.max(far, median(spacing, j + 1, Math.min(j + 1 + NEXT, distances.length)));
        if (ratio < NARROW_FOR_VOTES && surprise > SURPRISE) {
          return Gap.CLEAR;
        }
        found = decides && surprise > FAINT_SURPRISE ? Gap.FAINT : found;
      }
    }
    return found;
  }

  private static double median(IntToDoubleFunction values, int from, int to) {
    return IntStream.range(from, to).mapToDouble(values).sorted().toArray()[(to - from) / 2];
  }
}
