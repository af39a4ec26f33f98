package lowdim.internal.ml.svm;

import java.io.Serializable;
import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/** Linear scores w.x + b, with the same bits whatever a row's storage or block. */
public final class Hyperplanes implements Serializable {
  private static final long serialVersionUID = 1L;

  private final double[][] planes;
  private transient VectorOps.Product<double[]> product;

  /** Each plane is its weights, followed by its intercept. */
  public Hyperplanes(double[][] planes) {
    this.planes = planes;
  }

  /** The planes themselves, not a copy. */
  public double[][] planes() {
    return planes;
  }

  /** {@code scores[r][c]} is row r's score under plane c. */
  public double[][] scores(Point[] rows) {
    double[][] scores = Precision.DOUBLE.allocate(rows.length, planes.length);
    double[][] dense = new double[rows.length][];
    double[][] denseScores = new double[rows.length][];
    int count = 0;
    for (int r = 0; r < rows.length; r++) {
      if (rows[r].isDense()) {
        dense[count] = rows[r].values();
        denseScores[count++] = scores[r];
      } else {
        for (int c = 0; c < planes.length; c++) {
          scores[r][c] = rows[r].dot(planes[c]);
        }
      }
    }
    if (count > 0) {
      product().addTo(Arrays.copyOf(dense, count), 0, Arrays.copyOf(denseScores, count));
    }
    for (int c = 0; c < planes.length; c++) {
      double intercept = planes[c][planes[c].length - 1] + 0.0;
      for (double[] row : scores) {
        row[c] += intercept;
      }
    }
    return scores;
  }

  private synchronized VectorOps.Product<double[]> product() {
    if (product == null) {
      double[][] columns = Matrices.transpose(planes);
      product = VectorOps.active().product(Arrays.copyOf(columns, columns.length - 1));
    }
    return product;
  }
}
