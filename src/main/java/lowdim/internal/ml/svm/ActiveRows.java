package lowdim.internal.ml.svm;

import lowdim.internal.core.linalg.Point;

/**
 * Sums over the active rows: those that violate a hyperplane's margin, and so are the only ones
 * with a loss. Each {@link StepFinder} has a subclass that gathers what it needs from them.
 */
abstract class ActiveRows implements Aggregator<ActiveRows> {
  private static final long serialVersionUID = 1L;

  long count;

  /** The weighted sum of the squared shortfalls. */
  double loss;

  double largestShortfall;

  @Override
  public void add(Point row, double weight, double y, double margin, double otherMargin) {
    double shortfall = 1 - margin;
    // A score that overflowed must spoil the loss, not pass for a cleared margin.
    if (!(shortfall <= 0)) {
      count++;
      loss += weight * shortfall * shortfall;
      largestShortfall = Math.max(largestShortfall, shortfall);
      gather(row, weight, y * shortfall);
    }
  }

  /**
   * Takes an active row, its weight, and the change of its score that would put it on the margin.
   */
  abstract void gather(Point row, double weight, double residual);

  @Override
  public void merge(ActiveRows other) {
    count += other.count;
    loss += other.loss;
    largestShortfall = Math.max(largestShortfall, other.largestShortfall);
  }

  /** Adds {@code factor} times the row, followed by the intercept's feature 1, to the sums. */
  static void addTo(Point row, double factor, double[] sums) {
    double[] values = row.values();
    if (row.isDense()) {
      for (int j = 0; j < values.length; j++) {
        sums[j] += factor * values[j];
      }
    } else {
      row.addTo(factor, sums);
    }
    sums[row.size()] += factor;
  }
}
