package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.OuterProducts;
import lowdim.internal.core.linalg.Point;

/**
 * A scatter matrix: the weighted sum of x x' over rows x, each extended by a 1 for the intercept. A
 * negative weight takes a row out again. While the rows are few they are kept unsummed, since they
 * are cheaper to send than a matrix.
 */
final class Scatter implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final int BATCH = 256;

  /** Below this share of stored values, visiting their pairs beats the vector operations. */
  static final double SPARSE = 1.0 / 8;

  private final int width;
  private final ArrayList<Point> rows = new ArrayList<>();

  /** Those of the rows, below zero for one that is taken away. */
  private final ArrayList<Double> weights = new ArrayList<>();

  private double[][] lower;

  Scatter(int width) {
    this.width = width;
  }

  void change(Point row, double weight) {
    rows.add(row);
    weights.add(weight);
    if (rows.size() == BATCH) {
      sum();
    }
  }

  /** Takes the smaller form. */
  void compact() {
    if (lower != null || rows.size() > width / 2) {
      sum();
    }
  }

  void merge(Scatter other) {
    for (int r = 0; r < other.rows.size(); r++) {
      change(other.rows.get(r), other.weights.get(r));
    }
    if (other.lower != null) {
      allocate();
      for (int i = 0; i <= width; i++) {
        Axpy.add(1, other.lower[i], lower[i]);
      }
    }
  }

  /** The lower triangle itself, not a copy. */
  double[][] matrix() {
    sum();
    return lower;
  }

  private void allocate() {
    if (lower == null) {
      lower = OuterProducts.zeros(width + 1);
    }
  }

  private void sum() {
    allocate();
    List<double[]> added = new ArrayList<>();
    List<double[]> removed = new ArrayList<>();
    for (int r = 0; r < rows.size(); r++) {
      Point row = rows.get(r);
      double weight = weights.get(r);
      ActiveRows.addTo(row, weight, lower[width]);
      double[] values = row.values();
      if (values.length >= SPARSE * width) {
        double[] dense = row.toArray();
        if (Math.abs(weight) != 1) {
          dense = dense.clone();
          Matrices.scale(dense, Math.sqrt(Math.abs(weight)));
        }
        (weight > 0 ? added : removed).add(dense);
        continue;
      }
      for (int p = 0; p < values.length; p++) {
        double[] sums = lower[row.index(p)];
        for (int q = 0; q <= p; q++) {
          sums[row.index(q)] += weight * values[p] * values[q];
        }
      }
    }
    OuterProducts.add(1, added.toArray(double[][]::new), width, lower);
    OuterProducts.add(-1, removed.toArray(double[][]::new), width, lower);
    rows.clear();
    weights.clear();
  }
}
