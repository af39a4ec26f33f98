package lowdim.internal.core.ivf;

/**
 * The squared distances from one row, after its {@link CoarseProjection}, to the centroids of all
 * cells.
 */
public final class CentroidDistances {
  /** The distances less the row's own squared length. */
  private final float[] scores;

  private final int home;
  private final float nearest;

  CentroidDistances(float[] scores, float squaredLength) {
    this.scores = scores;
    int best = 0;
    float least = scores[0];
    for (int c = 1; c < scores.length; c++) {
      if (scores[c] < least) {
        least = scores[c];
        best = c;
      }
    }
    home = best;
    nearest = Math.max(Float.MIN_NORMAL, least + squaredLength);
  }

  public int home() {
    return home;
  }

  /** The squared distance to the centroid of the row's own cell. It is above 0. */
  double nearest() {
    return nearest;
  }

  /** How much farther this centroid is, in squared distance. */
  double gap(int cell) {
    return (double) scores[cell] - scores[home];
  }
}
