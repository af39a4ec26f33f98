package lowdim.internal.core.ivf;

/**
 * What the two searches cost, roughly, in multiply-adds of a matrix product. The constants are
 * estimates from profiles on one machine. They are fixed, so that the choice, and with it the
 * answer, is the same on every cluster.
 *
 * @param values the features of a row, or its non-zeros if it is sparse
 */
public record CostModel(long rows, long queries, double values, boolean sparse) {
  /** Of starting the further Spark jobs. */
  private static final double JOBS = 2e10;

  private static final double VALUES_IN_BLOCK = 1e7;

  public double exact() {
    return exact(queries);
  }

  /** For only that many queries. */
  public double exact(long count) {
    return (double) count * rows * pair();
  }

  /** From the means for a query. */
  public double byCells(double probes, double candidates) {
    double visit = (sparse ? 600 : 60) * values + 1e4;
    double shuffle = 300 * values + 1e5;
    double blocks = Math.min(probes, 1 + rows * values / VALUES_IN_BLOCK);
    return JOBS
        + rows * shuffle
        + queries * (blocks * shuffle + probes * visit + candidates * pair());
  }

  private double pair() {
    return sparse ? 60 + 4 * values : 40 + values;
  }
}
