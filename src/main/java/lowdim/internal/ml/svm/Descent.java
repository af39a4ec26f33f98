package lowdim.internal.ml.svm;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Matrices;

/**
 * Minimizes sum(weight * shortfall^2) + penalty |w|^2 for one class, which is the SVM's objective
 * times the number of rows. {@link SvmTrainer} runs the passes over the rows, so that the classes
 * can share them. An iteration takes one pass to find a step from the active rows, and another to
 * find the step's length.
 *
 * <p>Under a small penalty Newton's steps overshoot, and a few rows cut each of them short. So the
 * descent starts with a larger penalty, and lowers it whenever it nears the optimum for the current
 * one. The best plane and the lower bound always refer to the penalty that was asked for.
 */
final class Descent {
  /** The first penalty, as a share of a typical feature's sum of squares. */
  private static final double FIRST_PENALTY = 0.01;

  private static final double LOWERING = 4;

  /** Near an optimum, Newton's step is mostly taken and gains less than this share. */
  private static final double NEAR = 0.1;

  /** L-BFGS gains little in every step. */
  private static final double NEAR_FOR_QUASI_NEWTON = 0.01;

  /** A penalty that is less than this share of the objective no longer steadies the steps. */
  private static final double NEGLIGIBLE = 1e-3;

  /** A rough step of which less than this is taken was too rough. */
  private static final double SHORT = 0.3;

  /** A step that is stopped early goes on while it keeps this share of its gain. */
  private static final double KEPT_GAIN = 0.1;

  /** A bound costs as much as two gradients, and is of no use while steps gain more than this. */
  private static final double PROVABLE = 0.02;

  /** After this many steps without a new low, rounding errors are all that is left to chase. */
  private static final int PATIENCE = 10;

  /** Room for the rounding of the scores, when a plane is stretched to clear every margin. */
  private static final double CLEARANCE = 1e-9;

  private final TrainingSet rows;
  private final double label;
  private final double penalty;
  private final double tol;
  private final int cheapSteps;
  private final FeatureNewton byFeature;
  private final QuasiNewton quasiNewton;
  private final List<Double> history = new ArrayList<>();

  private double[] plane;
  private double[] step;
  private StepFinder finder;
  private ActiveRows active;
  private double expectedActive;
  private double working;
  private double lowest = Double.POSITIVE_INFINITY;
  private double lastGain = 1;
  private int idle;

  /** Whether rough steps will do: the penalty is still being lowered, and none has fallen short. */
  private boolean rough = true;

  private double[] bestPlane;
  private double best = Double.POSITIVE_INFINITY;
  private double bound;

  /** Starts at zero. {@code byFeature} is null when the rows are too wide for it. */
  Descent(
      TrainingSet rows,
      double label,
      SvmTrainer.Settings settings,
      FeatureNewton byFeature,
      QuasiNewton quasiNewton) {
    this.rows = rows;
    this.label = label;
    tol = settings.tol();
    cheapSteps = settings.cheapSteps();
    this.byFeature = byFeature;
    this.quasiNewton = quasiNewton;
    penalty = Math.min(Double.MAX_VALUE, settings.regParam() / 2 * rows.rows());
    double spread = rows.scales().typical();
    working = Math.max(penalty, FIRST_PENALTY * spread * spread * rows.rows());
    plane = new double[rows.width() + 1];
    expectedActive = (double) rows.rows();
  }

  /** Starts near the optimum instead, so that no larger penalty is needed on the way. */
  void startAt(double[] near) {
    plane = near;
    working = penalty;
  }

  double[] bestPlane() {
    return bestPlane;
  }

  /** The best plane's objective at the start and after each iteration. */
  List<Double> history() {
    return history;
  }

  /** Whether the best plane is proved to be within {@code tol} of the minimum. */
  boolean converged() {
    return best - bound <= tol * best;
  }

  boolean finished() {
    return converged() || idle >= PATIENCE;
  }

  /** Asks for the active rows, in a pass that so many classes share. */
  Aggregator.Request<ActiveRows> askActive(int classes) {
    long most = Math.min(Math.min(RowNewton.MAX_ROWS, rows.width()), rows.fetchable(classes));
    if (history.size() < cheapSteps) {
      finder = quasiNewton;
    } else if (expectedActive <= most) {
      finder = new RowNewton(most);
    } else if (byFeature == null) {
      finder = quasiNewton;
    } else {
      finder = rough ? byFeature.rough(expectedActive) : byFeature.exact();
    }
    return finder.request(label, plane);
  }

  /** Judges the plane, and finds the next step. */
  void look(ActiveRows answer) {
    active = answer;
    offer(objective(penalty), 1);
    double stretch = 1 / (1 - CLEARANCE - active.largestShortfall);
    if (stretch > 0) {
      // The plane separates the class. Stretched, it has no loss, however small the penalty is.
      offer(penalty * weights(plane, plane) * stretch * stretch, stretch);
    }
    history.add(best / rows.rows());
    idle = objective(working) < lowest ? 0 : idle + 1;
    lowest = idle == 0 ? objective(working) : lowest;
    if (!finished()) {
      step = finder.step(active, plane, working);
    }
  }

  private void offer(double value, double stretch) {
    if (value < best) {
      best = value;
      bestPlane = plane.clone();
      Matrices.scale(bestPlane, stretch);
    }
  }

  Aggregator.Request<LineSearch> askLine() {
    int width = rows.width();
    // Under another penalty the bound is tight only if the plane separates the class.
    boolean prove = lastGain < PROVABLE && (working <= penalty || active.largestShortfall < 1);
    // At the end of Newton's step the active rows balance exactly, which makes the bound tight.
    double at = finder == quasiNewton ? 0 : 1;
    return new Aggregator.Request<>(
        label, plane, step, () -> new LineSearch(prove ? new DualPoint(width) : null, at));
  }

  /** Takes the step. */
  void move(LineSearch line) {
    bound = Math.max(bound, line.lowerBound(penalty));
    line.addPenalty(working * weights(plane, step), working * weights(step, step));
    boolean newton = finder != quasiNewton;
    double shortest = line.lowest();
    double gain = line.gain(shortest);
    double t = shortest;
    if (newton && t < 1) {
      // Going past the minimum makes many of the rows in the way active at once.
      t = line.farthest(shortest, 1, KEPT_GAIN * gain);
      // A step too short to change the plane's bits cannot make the row in its way active.
      t = Math.min(1, Math.scalb(t, 4 * idle));
    }
    lastGain = gain / objective(working);
    if (idle > 0
        || (newton ? shortest > 0.5 && lastGain < NEAR : lastGain < NEAR_FOR_QUASI_NEWTON)) {
      lowerPenalty();
    }
    rough &= working > penalty && shortest > SHORT;
    expectedActive = t > 0 ? line.active(t) : (double) active.count;
    boolean stuck = idle == PATIENCE / 2;
    if (byFeature != null && (finder != byFeature || stuck || line.crossing(t) > expectedActive)) {
      byFeature.forget();
    }
    if (newton || stuck) {
      quasiNewton.forget();
    }
    if (t > 0) {
      plane = plane.clone();
      Axpy.add(t, step, plane);
    }
  }

  private void lowerPenalty() {
    if (working > penalty) {
      boolean negligible = working * weights(plane, plane) < NEGLIGIBLE * objective(working);
      working = negligible && history.size() > 1 ? penalty : Math.max(penalty, working / LOWERING);
      lowest = Double.POSITIVE_INFINITY;
    }
  }

  private double objective(double weight) {
    return active.loss + weight * weights(plane, plane);
  }

  /** The dot product without the intercepts. */
  private static double weights(double[] a, double[] b) {
    return Matrices.dot(a, b, a.length - 1);
  }
}
