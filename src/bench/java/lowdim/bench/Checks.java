package lowdim.bench;

import java.util.Arrays;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A time counts only if the answer was right. */
final class Checks {
  private Checks() {}

  static void require(boolean right, String fault) {
    if (!right) {
      throw new IllegalStateException("Wrong answer: " + fault);
    }
  }

  /** The product by its definition. */
  static double[] product(double[] row, double[][] weights) {
    double[] sums = new double[weights[0].length];
    for (int j = 0; j < row.length; j++) {
      for (int t = 0; t < sums.length; t++) {
        sums[t] += row[j] * weights[j][t];
      }
    }
    return sums;
  }

  /** The first rows must be the product, within the roundings of vectors or of arrays of floats. */
  static void multiplies(Transformer stage, Dataset<Row> rows, double[][] weights) {
    for (Row row : stage.transform(rows).select("features", "projected").takeAsList(100)) {
      Vector expected = Vectors.dense(product(row.<Vector>getAs(0).toArray(), weights));
      boolean single = !(row.get(1) instanceof Vector);
      Vector actual =
          single
              ? Vectors.dense(row.<Float>getList(1).stream().mapToDouble(x -> x).toArray())
              : row.getAs(1);
      double error = Math.sqrt(Vectors.sqdist(expected, actual)) / Vectors.norm(expected, 2);
      require(error < (single ? 1e-4 : 1e-10), stage + " is off by " + error);
    }
  }

  /**
   * One row's ratio of squared lengths has a deviation of about sqrt(2/k), at most 0.125 here. The
   * mean of 1,000 independent rows has 0.004, and a tenth leaves room for the matrix's own draw.
   *
   * @return the root mean square of the relative change of a length
   */
  static double keepsLength(Transformer stage, Dataset<Row> rows) {
    double[] ratios =
        stage.transform(rows).select("features", "projected").takeAsList(1000).stream()
            .mapToDouble(row -> Vectors.norm(row.getAs(1), 2) / Vectors.norm(row.getAs(0), 2))
            .toArray();
    double mean = Arrays.stream(ratios).map(it -> it * it).sum() / ratios.length;
    require(Math.abs(mean - 1) < 0.1, stage + " scales squared lengths by " + mean);
    return Math.sqrt(Arrays.stream(ratios).map(it -> (it - 1) * (it - 1)).sum() / ratios.length);
  }
}
