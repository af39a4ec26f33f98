package lowdim.internal.ml.svm;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.LeastSquares;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * Finds Newton's step for rows with few features, by solving one equation for each feature. The
 * scatter matrix of the active rows is kept from step to step, and a pass sums only the rows that
 * became active or inactive. A row with an outlier would swamp the others in that matrix, so it is
 * added to the matrix's triangular factor by rotations instead.
 */
final class FeatureNewton implements StepFinder {
  static final int MAX_WIDTH = 2048;

  /** For a rough step, so many rows for each feature estimate the scatter matrix well enough. */
  private static final int SAMPLED = 6;

  private static final int MIN_SAMPLED = 2048;

  /** Its multiples, modulo 1, spread evenly whatever period the rows have. */
  private static final double GOLDEN_RATIO = 0.6180339887498949;

  private final int width;

  /** See {@link Scales#limits}. Null if no row is beyond them. */
  private final double[] limits;

  private Scatter scatter;

  /** The plane whose active rows the scatter holds, and the share of them that it holds. */
  private double[] held;

  private double heldShare;

  /** The share that the next pass is to leave it with. */
  private double share = 1;

  /** The largest that each diagonal entry has been, since removing a row leaves its rounding. */
  private double[] peaks;

  private FeatureNewton(int width, double[] limits) {
    this.width = width;
    this.limits = limits;
    forget();
  }

  /** At the plane zero, where every class starts and all rows are active. One pass. */
  static FeatureNewton atZero(TrainingSet rows) {
    int width = rows.width();
    double[] zero = new double[width + 1];
    double[] limits = rows.scales().limits();
    FeatureNewton scout = new FeatureNewton(width, limits).rough((double) rows.rows());
    Sums sums = (Sums) rows.pass(List.of(scout.request(0, zero))).get(0);
    FeatureNewton start = new FeatureNewton(width, sums.outliers == null ? null : limits);
    start.share = scout.share;
    start.hold(sums.change, zero);
    return start;
  }

  /** For a descent that starts elsewhere. */
  static FeatureNewton empty(TrainingSet rows) {
    return new FeatureNewton(rows.width(), rows.scales().limits());
  }

  FeatureNewton copy() {
    FeatureNewton copy = new FeatureNewton(width, limits);
    copy.share = share;
    if (held != null) {
      copy.hold(scatter, held);
    }
    return copy;
  }

  /** Makes the next step from a sample, if so many active rows are more than it needs. */
  FeatureNewton rough(double active) {
    share = Math.min(1, Math.max(MIN_SAMPLED, SAMPLED * width) / active);
    return this;
  }

  FeatureNewton exact() {
    share = 1;
    return this;
  }

  /** Makes the next pass sum all active rows afresh. */
  void forget() {
    scatter = new Scatter(width);
    held = null;
    heldShare = 0;
    peaks = new double[width + 1];
  }

  private void hold(Scatter change, double[] plane) {
    scatter.merge(change);
    held = plane;
    heldShare = share;
    double[][] matrix = scatter.matrix();
    Arrays.setAll(peaks, j -> Math.max(peaks[j], matrix[j][j]));
  }

  @Override
  public Aggregator.Request<ActiveRows> request(double label, double[] plane) {
    return new Aggregator.Request<>(label, plane, held, maker(width, limits, heldShare, share));
  }

  private static Aggregator.Maker<ActiveRows> maker(
      int width, double[] limits, double before, double now) {
    return () -> new Sums(width, limits, before, now);
  }

  @Override
  public double[] step(ActiveRows answer, double[] plane, double penalty) {
    Sums sums = (Sums) answer;
    hold(sums.change, plane);
    double[][] matrix =
        Arrays.stream(scatter.matrix()).map(double[]::clone).toArray(double[][]::new);
    if (share < 1) {
      Arrays.stream(matrix).forEach(row -> Matrices.scale(row, 1 / share));
    }
    for (int j = 0; j < width; j++) {
      matrix[j][j] += penalty;
      sums.pull[j] -= penalty * plane[j];
    }
    LeastSquares problem = LeastSquares.ofNormalEquations(matrix, peaks, sums.pull);
    if (sums.outliers != null) {
      problem.addAll(sums.outliers);
    }
    return problem.solution();
  }

  private static final class Sums extends ActiveRows {
    private static final long serialVersionUID = 1L;

    private final double[] limits;
    private final double before;
    private final double now;
    private final Scatter change;

    /** The sum of residual times row, without the outliers. */
    private final double[] pull;

    private LeastSquares outliers;

    /**
     * A row is in a sample when this is below the share, so larger samples contain smaller ones.
     */
    private double lot;

    Sums(int width, double[] limits, double before, double now) {
      this.limits = limits;
      this.before = before;
      this.now = now;
      change = new Scatter(width);
      pull = new double[width + 1];
    }

    @Override
    public void add(Point row, double weight, double y, double margin, double otherMargin) {
      super.add(row, weight, y, margin, otherMargin);
      lot += lot + GOLDEN_RATIO < 1 ? GOLDEN_RATIO : GOLDEN_RATIO - 1;
      boolean belongs = margin < 1 && lot < now;
      if (belongs != (otherMargin < 1 && lot < before) && !hasOutlier(row)) {
        change.change(row, belongs ? weight : -weight);
      }
    }

    @Override
    void gather(Point row, double weight, double residual) {
      if (hasOutlier(row)) {
        double[] equation = new double[pull.length];
        addTo(row, Math.sqrt(weight), equation);
        outliers().add(equation, Math.sqrt(weight) * residual);
      } else {
        addTo(row, weight * residual, pull);
      }
    }

    private boolean hasOutlier(Point row) {
      double[] values = row.values();
      for (int p = 0; limits != null && p < values.length; p++) {
        if (Math.abs(values[p]) > limits[row.index(p)]) {
          return true;
        }
      }
      return false;
    }

    private LeastSquares outliers() {
      if (outliers == null) {
        outliers = new LeastSquares(pull.length);
      }
      return outliers;
    }

    @Override
    public void finish() {
      change.compact();
    }

    @Override
    public void merge(ActiveRows other) {
      super.merge(other);
      Sums more = (Sums) other;
      change.merge(more.change);
      Axpy.add(1, more.pull, pull);
      if (more.outliers != null) {
        outliers().addAll(more.outliers);
      }
    }
  }
}
