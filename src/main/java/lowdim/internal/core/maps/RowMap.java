package lowdim.internal.core.maps;

import java.io.Serializable;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/**
 * A fixed function from d inputs to k outputs. A row's output has the same bits whatever its
 * storage, the vector operations, and the other rows of its block.
 *
 * <p>Maps are immutable and thread-safe. They are broadcast, also by Kryo 4, so their fields hold
 * no records and no lambdas.
 */
public interface RowMap extends Serializable {
  int inputs();

  int outputs();

  /** The rows are finite and have {@link #inputs} features. */
  double[][] apply(VectorOps ops, Point[] rows);

  default double[][] apply(VectorOps ops, RowBlock rows) {
    return apply(ops, rows.points());
  }

  default double[] apply(Point row) {
    return apply(VectorOps.active(), new Point[] {row})[0];
  }

  /** Single-precision output. Only a dense product gains from computing in it; the others round. */
  default float[][] applySingle(VectorOps ops, RowBlock rows) {
    return Precision.SINGLE.round(apply(ops, rows));
  }

  /** Whether a block of rows costs much less than the same rows one by one. */
  default boolean gainsFromBlocks() {
    return false;
  }

  /** The size of block that suits a map which gains from blocks. */
  default int blockRows() {
    return 96;
  }

  /** The weights of dense matrices that a full row meets, and that a block reads only once. */
  default long denseWeights() {
    return 0;
  }

  /** Adds steps that do what {@link #apply} does, up to rounding. The inverses have none. */
  default void export(Steps steps) {
    throw new UnsupportedOperationException(getClass().getName() + " has no steps to export");
  }

  /** The same for {@link #applySingle}. */
  default void exportSingle(Steps steps) {
    export(steps);
    steps.roundToFloats();
  }

  /**
   * The outputs for a row of zeros. A map that centres its rows keeps their products only without
   * these.
   */
  default double[] origin() {
    return apply(Point.sparse(inputs(), new int[0], new double[0]));
  }
}
