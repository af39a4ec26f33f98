package lowdim.internal.core.maps;

import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/** A map that handles each row alone. */
abstract class RowByRowMap implements RowMap {
  private static final long serialVersionUID = 1L;

  private final int inputs;
  private final int outputs;

  RowByRowMap(int inputs, int outputs) {
    this.inputs = inputs;
    this.outputs = outputs;
  }

  /** Writes the row's output to {@code output}, which starts as zeros. */
  abstract void map(VectorOps ops, Point row, double[] output);

  @Override
  public final int inputs() {
    return inputs;
  }

  @Override
  public final int outputs() {
    return outputs;
  }

  @Override
  public final double[][] apply(VectorOps ops, Point[] rows) {
    return apply(ops, RowBlock.of(rows));
  }

  @Override
  public double[][] apply(VectorOps ops, RowBlock rows) {
    double[][] projected = Precision.DOUBLE.allocate(rows.size(), outputs);
    rows.forEachPoint(
        (row, r) -> {
          map(ops, row, projected[r]);
          Precision.DOUBLE.clearNegativeZeros(projected[r]);
        });
    return projected;
  }
}
