package lowdim.internal.core.maps;

import java.util.List;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;

/** A dense matrix held in memory. */
public final class StoredMatrixMap extends MatrixMap {
  private static final long serialVersionUID = 1L;

  private final double[][] columns;

  private final Layouts layouts = new Layouts();

  /** {@code columns[j][t]} is the weight of input j in output t. */
  public StoredMatrixMap(double[][] columns) {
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

  @Override
  <R> void addProduct(Precision<R> precision, VectorOps ops, R[] rows, R[] sums) {
    layouts
        .get(List.of(precision, ops), () -> precision.product(ops, precision.round(columns)))
        .addTo(rows, 0, sums);
  }

  @Override
  <R> void addColumns(Precision<R> precision, Point row, R sums) {
    R[] rounded = layouts.get(precision, () -> precision.round(columns));
    double[] values = row.values();
    for (int p = 0; p < values.length; p++) {
      if (values[p] != 0) {
        precision.axpy(values[p], rounded[row.index(p)], sums);
      }
    }
  }

  @Override
  double[] column(int j) {
    return columns[j];
  }
}
