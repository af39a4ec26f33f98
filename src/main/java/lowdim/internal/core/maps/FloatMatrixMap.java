package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/** A learnt matrix, held in single precision because it may fill much of the heap. */
public final class FloatMatrixMap extends MatrixMap {
  private static final long serialVersionUID = 1L;

  /** Above this many weights there is no room for a second copy, laid out for the tiles. */
  private static final long MOST_TILED = 1 << 24;

  private static final int SLAB = 384;

  private final float[][] columns;

  private final Layouts products = new Layouts();

  /** {@code columns[j][t]} is the weight of input j in output t. */
  public FloatMatrixMap(float[][] columns) {
    this.columns = columns;
  }

  @Override
  public int inputs() {
    return columns.length;
  }

  @Override
  public int outputs() {
    return columns[0].length;
  }

  /** The products of the rows with the transposed matrix, from k values to d. */
  public double[][] backwards(VectorOps ops, double[][] rows) {
    if (rows.length == 0) {
      return rows;
    }
    if (denseWeights() <= MOST_TILED) {
      double[][] projected = Precision.DOUBLE.allocate(rows.length, inputs());
      products
          .get(ops, () -> ops.product(Matrices.transpose(slab(Precision.DOUBLE, 0, inputs()))))
          .addTo(rows, 0, projected);
      return projected;
    }
    // The rows stand where a product has its weights, so the matrix needs no transposed copy.
    VectorOps.Product<double[]> product = ops.product(Matrices.transpose(rows));
    double[][] projected = Precision.DOUBLE.allocate(rows.length, inputs());
    for (int from = 0; from < inputs(); from += SLAB) {
      double[][] slab = slab(Precision.DOUBLE, from, SLAB);
      double[][] sums = Precision.DOUBLE.allocate(slab.length, rows.length);
      product.addTo(slab, 0, sums);
      for (int j = 0; j < slab.length; j++) {
        for (int r = 0; r < rows.length; r++) {
          projected[r][from + j] = sums[j][r];
        }
      }
    }
    return projected;
  }

  @Override
  <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums) {
    if (denseWeights() <= MOST_TILED) {
      products
          .get(List.of(precision, ops), () -> precision.product(ops, slab(precision, 0, inputs())))
          .addTo(rows, 0, sums);
      return;
    }
    for (int from = 0; from < inputs(); from += SLAB) {
      precision.product(ops, slab(precision, from, SLAB)).addTo(rows, from, sums);
    }
  }

  @Override
  <R> void addColumns(Precision<R> precision, Point row, R sums) {
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      if (values[p] != 0) {
        precision.axpy(values[p], precision.of(columns[row.index(p)]), sums);
      }
    }
  }

  private <R> R[] slab(Precision<R> precision, int from, int most) {
    R[] slab = precision.allocate(Math.min(most, inputs() - from), 0);
    Arrays.setAll(slab, j -> precision.of(columns[from + j]));
    return slab;
  }

  @Override
  double[] column(int j) {
    return Precision.DOUBLE.of(columns[j]);
  }

  @Override
  public void export(Steps steps) {
    steps.floatMatrix(outputs(), j -> columns[j], false);
  }
}
