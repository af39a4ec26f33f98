package lowdim.internal.core.codes;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;

/**
 * What a quantizer does to a row before centring it: it scales the row to length 1 if the metric is
 * cosine, and then applies the model's projection, if there is one.
 */
public final class Preprocessing implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int inputs;
  private final Metric metric;
  private final RowMap projection;

  /** What the projection makes of a row of zeros, if products are to be kept; else null. */
  private final double[] origin;

  /** The projection may be null. */
  public Preprocessing(int inputs, Metric metric, RowMap projection) {
    this.inputs = inputs;
    this.metric = metric;
    this.projection = projection;
    origin = metric == Metric.DOT && projection != null ? projection.origin() : null;
  }

  public int inputs() {
    return inputs;
  }

  public int outputs() {
    return projection == null ? inputs : projection.outputs();
  }

  Metric metric() {
    return metric;
  }

  long denseWeights() {
    return projection == null ? 0 : projection.denseWeights();
  }

  /** New arrays, which are not finite where the projection overflowed. */
  public double[][] apply(VectorOps ops, RowBlock rows) {
    boolean cosine = metric == Metric.COSINE;
    if (projection != null) {
      double[][] outputs =
          cosine
              ? projection.apply(
                  ops, Arrays.stream(rows.points()).map(Point::unit).toArray(Point[]::new))
              : projection.apply(ops, rows);
      for (int r = 0; origin != null && r < outputs.length; r++) {
        Axpy.add(-1, origin, outputs[r]);
      }
      return outputs;
    }
    double[][] projected = new double[rows.size()][];
    rows.forEachPoint(
        (row, r) -> projected[r] = cosine ? row.unit().toArray() : row.toArray().clone());
    return projected;
  }

  boolean isDirectionless(RowBlock rows, int r) {
    return metric == Metric.COSINE && !rows.hasMoreNonZeros(r, 0);
  }

  void export(Steps steps) {
    if (metric == Metric.COSINE) {
      steps.unitLength();
    }
    if (projection != null) {
      projection.export(steps);
    }
    if (origin != null) {
      steps.subtract(origin);
    }
  }
}
