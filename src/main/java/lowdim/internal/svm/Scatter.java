package lowdim.internal.svm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.compute.Axpy;
import lowdim.internal.linalg.OuterProducts;
import lowdim.internal.linalg.Point;

/**
 * The sum of x x' over some rows less that over others, where x ends in the intercept's 1. A few
 * rows stay as they are, since they travel more cheaply than a matrix.
 */
final class Scatter implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int BATCH = 256;

  /** Below this share of stored values, visiting their pairs beats the vector operations. */
  static final double SPARSE = 1.0 / 8;

  private final int width;
  private final ArrayList<Point> added = new ArrayList<>();
  private final ArrayList<Point> removed = new ArrayList<>();
  private double[][] lower;

  Scatter(int width) {
    this.width = width;
  }

  void change(Point row, boolean add) {
    List<Point> batch = add ? added : removed;
    batch.add(row);
    if (batch.size() == BATCH) {
      sum(batch, add ? 1 : -1);
    }
  }

  /** Takes the smaller form. */
  void compact() {
    if (lower != null || added.size() + removed.size() > width / 2) {
      sum(added, 1);
      sum(removed, -1);
    }
  }

  void merge(Scatter other) {
    other.added.forEach(row -> change(row, true));
    other.removed.forEach(row -> change(row, false));
    if (other.lower != null) {
      allocate();
      for (int i = 0; i <= width; i++) {
        Axpy.add(1, other.lower[i], lower[i]);
      }
    }
  }

  /** The lower triangle itself, not a copy. */
  double[][] matrix() {
    sum(added, 1);
    sum(removed, -1);
    return lower;
  }

  private void allocate() {
    if (lower == null) {
      lower = OuterProducts.zeros(width + 1);
    }
  }

  private void sum(List<Point> batch, double sign) {
    allocate();
    List<double[]> dense = new ArrayList<>();
    for (Point row : batch) {
      ActiveRows.addTo(row, sign, lower[width]);
      double[] values = row.values();
      if (values.length >= SPARSE * width) {
        dense.add(row.toArray());
        continue;
      }
      for (int p = 0; p < values.length; p++) {
        double[] sums = lower[row.index(p)];
        for (int q = 0; q <= p; q++) {
          sums[row.index(q)] += sign * values[p] * values[q];
        }
      }
    }
    OuterProducts.add(sign, dense.toArray(double[][]::new), width, lower);
    batch.clear();
  }
}
