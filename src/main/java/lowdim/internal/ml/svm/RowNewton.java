package lowdim.internal.ml.svm;

import java.util.ArrayList;
import lowdim.internal.core.linalg.Point;

/**
 * Newton's step when few rows are active, as on wide data and wherever a plane nearly separates the
 * class. The rows come to the driver, and {@link WideRidge} solves an equation for each.
 */
final class RowNewton implements StepFinder {
  static final int MAX_ROWS = 2048;

  private final long capacity;

  /** If more rows than this turn out to be active, the step is zero. */
  RowNewton(long capacity) {
    this.capacity = capacity;
  }

  @Override
  public Aggregator.Request<ActiveRows> request(double label, double[] plane) {
    long most = capacity;
    return new Aggregator.Request<>(label, plane, null, () -> new Fetched(most));
  }

  @Override
  public double[] step(ActiveRows answer, double[] plane, double penalty) {
    Fetched fetched = (Fetched) answer;
    if (fetched.count > capacity) {
      return new double[plane.length];
    }
    double[] residuals = fetched.residuals.stream().mapToDouble(Double::doubleValue).toArray();
    double[] weights = fetched.weights.stream().mapToDouble(Double::doubleValue).toArray();
    return new WideRidge(fetched.rows.toArray(Point[]::new), weights, plane.length - 1, penalty)
        .step(plane, residuals);
  }

  private static final class Fetched extends ActiveRows {
    private static final long serialVersionUID = 1L;

    private final long capacity;
    private final ArrayList<Point> rows = new ArrayList<>();
    private final ArrayList<Double> weights = new ArrayList<>();
    private final ArrayList<Double> residuals = new ArrayList<>();

    Fetched(long capacity) {
      this.capacity = capacity;
    }

    @Override
    void gather(Point row, double weight, double residual) {
      if (rows.size() < capacity) {
        rows.add(row);
        weights.add(weight);
        residuals.add(residual);
      }
    }

    @Override
    public void merge(ActiveRows other) {
      super.merge(other);
      Fetched more = (Fetched) other;
      for (int r = 0; r < more.rows.size(); r++) {
        gather(more.rows.get(r), more.weights.get(r), more.residuals.get(r));
      }
    }
  }
}
