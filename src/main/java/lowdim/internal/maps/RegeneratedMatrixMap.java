package lowdim.internal.maps;

import java.util.Arrays;
import lowdim.internal.compute.Precision;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;
import lowdim.internal.random.Draws;

/** A dense matrix too large to hold: each column is drawn again when a row needs it. */
final class RegeneratedMatrixMap extends MatrixMap {
  private static final long serialVersionUID = 1L;
  private static final int SLAB_ENTRIES = 1 << 16;

  private final DenseEntries entries;

  RegeneratedMatrixMap(DenseEntries entries) {
    this.entries = entries;
  }

  @Override
  public int inputs() {
    return entries.shape.inputs();
  }

  @Override
  public int outputs() {
    return entries.shape.outputs();
  }

  /** Drawing the matrix costs as much as multiplying a few hundred rows by it. */
  @Override
  public int blockRows() {
    return 960;
  }

  @Override
  <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums) {
    Draws draws = entries.shape.matrixDraws();
    double[][] slab = new double[Math.max(4, SLAB_ENTRIES / outputs())][outputs()];
    for (int from = 0; from < inputs(); from += slab.length) {
      slab = Arrays.copyOf(slab, Math.min(slab.length, inputs() - from));
      for (int j = 0; j < slab.length; j++) {
        entries.fill(draws.at(from + j), slab[j]);
      }
      precision.product(ops, precision.round(slab)).addTo(rows, from, sums);
    }
  }

  @Override
  <R> void addColumns(Precision<R> precision, Point row, R sums) {
    Draws draws = entries.shape.matrixDraws();
    double[][] column = new double[1][outputs()];
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      if (values[p] != 0) {
        entries.fill(draws.at(row.index(p)), column[0]);
        precision.axpy(values[p], precision.round(column)[0], sums);
      }
    }
  }
}
