package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/** A linear map, and then a nonlinear function of each row's output. */
abstract class NonlinearMap implements RowMap {
  private static final long serialVersionUID = 1L;

  private static final int MAX_IMAGE_VALUES = 1 << 22;

  private final RowMap linear;

  /** Whether the linear map runs in single precision. */
  private final boolean single;

  NonlinearMap(RowMap linear) {
    this(linear, false);
  }

  NonlinearMap(RowMap linear, boolean single) {
    this.linear = linear;
    this.single = single;
  }

  /** The outputs for a row, from its finite linear output, which may be overwritten. */
  abstract double[] finish(Point row, double[] output);

  /** Adds the steps of {@link #finish}. */
  abstract void exportFinish(Steps steps);

  @Override
  public final int inputs() {
    return linear.inputs();
  }

  @Override
  public int outputs() {
    return linear.outputs();
  }

  @Override
  public final double[][] apply(VectorOps ops, Point[] rows) {
    return apply(ops, RowBlock.of(rows));
  }

  @Override
  public double[][] apply(VectorOps ops, RowBlock rows) {
    double[][] projected =
        single
            ? Arrays.stream(linear.applySingle(ops, rows))
                .map(Precision.DOUBLE::of)
                .toArray(double[][]::new)
            : linear.apply(ops, rows);
    for (int r = 0; r < projected.length; r++) {
      if (ops.allFinite(projected[r])) {
        projected[r] = finish(rows.point(r), projected[r]);
      } else {
        // A bounded function would turn the overflow into a plausible number.
        projected[r] = new double[outputs()];
        Arrays.fill(projected[r], Double.NaN);
      }
    }
    return projected;
  }

  @Override
  public final boolean gainsFromBlocks() {
    return linear.gainsFromBlocks();
  }

  /** A block is sized by its outputs, so it is cut where the linear output is wider than they. */
  @Override
  public final int blockRows() {
    return Math.min(linear.blockRows(), Math.max(1, MAX_IMAGE_VALUES / linear.outputs()));
  }

  @Override
  public final long denseWeights() {
    return linear.denseWeights();
  }

  @Override
  public void export(Steps steps) {
    if (single) {
      linear.exportSingle(steps);
    } else {
      linear.export(steps);
    }
    exportFinish(steps);
  }
}
