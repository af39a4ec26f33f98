package lowdim.internal.ml.svm;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * The step of L-BFGS, for when both the features and the active rows are too many for Newton's. It
 * starts from the means and variances of the active rows, which is the same as running on centred,
 * scaled rows, but sparse rows stay sparse.
 */
final class QuasiNewton implements StepFinder {
  /**
   * As the objective falls, rows leave the margin and the penalty's share of the Hessian grows. A
   * diagonal that ignores this gives rare words far too long steps. The factor was tuned on text.
   */
  private static final double PENALTY_WEIGHT = 30;

  /** The variance of a constant feature is rounding errors, which must not be blown up. */
  private static final double NOISE = 1e-12;

  /** A step, the change of the gradient along it, and their dot product. */
  private static final class Secant {
    final double[] step;
    final double[] change;
    final double curvature;

    Secant(double[] step, double[] change) {
      this.step = step;
      this.change = change;
      curvature = Matrices.dot(step, change);
    }
  }

  private final long rows;
  private final int memory;
  private final List<Secant> history = new ArrayList<>();
  private double[] lastPlane;
  private double[] lastPull;
  private double lastPenalty;

  QuasiNewton(long rows, int memory) {
    this.rows = rows;
    this.memory = memory;
  }

  @Override
  public Aggregator.Request<ActiveRows> request(double label, double[] plane) {
    int size = plane.length;
    return new Aggregator.Request<>(label, plane, null, () -> new Moments(size));
  }

  @Override
  public double[] step(ActiveRows answer, double[] plane, double penalty) {
    Moments moments = (Moments) answer;
    remember(plane, moments.pull, penalty);
    double objective =
        (moments.loss + penalty * Matrices.dot(plane, plane, plane.length - 1)) / rows;
    double ridge = penalty * (1 + PENALTY_WEIGHT / objective);
    double[] rest = plusWeights(moments.pull.clone(), -penalty, plane);
    double[] shares = new double[history.size()];
    for (int i = shares.length - 1; i >= 0; i--) {
      Secant secant = history.get(i);
      shares[i] = Matrices.dot(secant.step, rest) / secant.curvature;
      Axpy.add(-shares[i], secant.change, rest);
    }
    double[] step = moments.precondition(rest, ridge);
    if (!history.isEmpty()) {
      Secant last = history.get(history.size() - 1);
      double[] guess = moments.precondition(last.change, ridge);
      Matrices.scale(step, last.curvature / Matrices.dot(last.change, guess));
    }
    for (int i = 0; i < shares.length; i++) {
      Secant secant = history.get(i);
      Axpy.add(shares[i] - Matrices.dot(secant.change, step) / secant.curvature, secant.step, step);
    }
    return step;
  }

  /** Makes the next step start afresh. */
  void forget() {
    history.clear();
    lastPlane = null;
  }

  private void remember(double[] plane, double[] pull, double penalty) {
    if (penalty != lastPenalty) {
      history.replaceAll(
          old -> new Secant(old.step, plusWeights(old.change, penalty - lastPenalty, old.step)));
    }
    if (lastPlane != null) {
      double[] step = plane.clone();
      Axpy.add(-1, lastPlane, step);
      Axpy.add(-1, pull, lastPull);
      history.add(new Secant(step, plusWeights(lastPull, penalty, step)));
    }
    history.removeIf(secant -> !(secant.curvature > 0));
    if (history.size() > memory) {
      history.remove(0);
    }
    lastPlane = plane;
    lastPull = pull;
    lastPenalty = penalty;
  }

  /** Adds to the sums a multiple of the plane without its intercept, and returns them. */
  private static double[] plusWeights(double[] sums, double factor, double[] plane) {
    for (int j = 0; j < plane.length - 1; j++) {
      sums[j] += factor * plane[j];
    }
    return sums;
  }

  private static final class Moments extends ActiveRows {
    private static final long serialVersionUID = 1L;

    /** The sum of residual times row. */
    private final double[] pull;

    private final double[] sums;
    private final double[] squares;
    private double totalWeight;

    Moments(int size) {
      pull = new double[size];
      sums = new double[size];
      squares = new double[size];
    }

    @Override
    void gather(Point row, double weight, double residual) {
      addTo(row, weight * residual, pull);
      totalWeight += weight;
      double[] values = row.values();
      if (row.isDense()) {
        // A loop of its own, which the JIT vectorizes.
        for (int j = 0; j < values.length; j++) {
          sums[j] += weight * values[j];
          squares[j] += weight * values[j] * values[j];
        }
        return;
      }
      for (int p = 0; p < values.length; p++) {
        sums[row.index(p)] += weight * values[p];
        squares[row.index(p)] += weight * values[p] * values[p];
      }
    }

    @Override
    public void merge(ActiveRows other) {
      super.merge(other);
      Moments more = (Moments) other;
      totalWeight += more.totalWeight;
      Axpy.add(1, more.pull, pull);
      Axpy.add(1, more.sums, sums);
      Axpy.add(1, more.squares, squares);
    }

    /** Multiplies by the inverse of what the Hessian would be if the features were uncorrelated. */
    double[] precondition(double[] vector, double ridge) {
      int width = vector.length - 1;
      double active = count == 0 ? 1 : totalWeight;
      double[] result = new double[vector.length];
      result[width] = vector[width] / active;
      for (int j = 0; j < width; j++) {
        double mean = sums[j] / active;
        double curvature = Math.max(squares[j] - mean * sums[j], NOISE * squares[j]) + ridge;
        result[j] = curvature > 0 ? (vector[j] - mean * vector[width]) / curvature : 0;
        result[width] -= mean * result[j];
      }
      return result;
    }
  }
}
