package lowdim.internal.core.maps;

import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;

/** One map after another. */
public final class ChainedMap implements RowMap {
  private static final long serialVersionUID = 1L;

  private final RowMap first;
  private final RowMap second;

  public ChainedMap(RowMap first, RowMap second) {
    this.first = first;
    this.second = second;
  }

  @Override
  public int inputs() {
    return first.inputs();
  }

  @Override
  public int outputs() {
    return second.outputs();
  }

  @Override
  public double[][] apply(VectorOps ops, Point[] rows) {
    double[][] middle = first.apply(ops, rows);
    double[][] projected =
        second.apply(ops, Arrays.stream(middle).map(Point::dense).toArray(Point[]::new));
    for (int r = 0; r < rows.length; r++) {
      // A sparse second map could miss an overflow in the first, and hide it.
      if (!ops.allFinite(middle[r])) {
        Arrays.fill(projected[r], Double.NaN);
      }
    }
    return projected;
  }

  @Override
  public boolean gainsFromBlocks() {
    return first.gainsFromBlocks() || second.gainsFromBlocks();
  }

  @Override
  public int blockRows() {
    return Math.max(first.blockRows(), second.blockRows());
  }

  @Override
  public long denseWeights() {
    return first.denseWeights() + second.denseWeights();
  }

  @Override
  public void export(Steps steps) {
    first.export(steps);
    second.export(steps);
  }
}
