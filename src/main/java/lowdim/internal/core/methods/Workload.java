package lowdim.internal.core.methods;

/**
 * The size of a job that draws one map from d to k features and projects some rows with it. Its
 * methods estimate the cost of that job, in multiply-adds of the dense matrix product.
 *
 * @param values the total number of values stored in the projected rows
 * @param learnt the number of rows that the map is fitted on
 */
public record Workload(double d, double k, double rows, double values, double learnt) {
  /** Drawing one entry of a matrix. */
  private static final double DRAW = 100;

  /** Any step outside the dense product. */
  private static final double SCALAR = 20;

  /** All the passes of k-means, for each value of the sample and each stratum. */
  private static final double CLUSTERING = 60;

  double negligible() {
    return 0;
  }

  double denseProduct() {
    return k * (values + DRAW * Math.min(d, values));
  }

  double sparseProduct() {
    return DRAW * values * k / Math.sqrt(d);
  }

  double fastTransform() {
    return SCALAR * d * rows + DRAW * d;
  }

  double orthonormalizing() {
    return d * k * (2 * k + DRAW + rows);
  }

  double clustering() {
    return d * learnt * (CLUSTERING * k / 2 + DRAW);
  }
}
