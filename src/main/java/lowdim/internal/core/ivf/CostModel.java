package lowdim.internal.core.ivf;

/**
 * Estimates the cost of an exact search and of an inverted-file search, in multiply-adds of a
 * matrix product. The constants come from profiles on one machine. They are fixed, so that the
 * choice of search, and with it the result, is the same on every cluster.
 *
 * @param met the mean number of rows that share a query's key, and so are compared with it in an
 *     exact search
 * @param symmetric whether the exact search computes each pair once for both of its rows
 */
public record CostModel(Rows rows, long queries, double met, boolean symmetric) {
  /** Of starting the further Spark jobs. */
  private static final double JOBS = 2e10;

  private static final double VALUES_IN_BLOCK = 1e7;

  /** Short lists fill the kernels badly, so a pair costs this many times as much in them. */
  private static final double IN_LISTS = 1.5;

  /**
   * The rows of a table.
   *
   * @param values the numbers that a row stores, and likewise a query
   * @param pair the cost of comparing a row with a query
   * @param visit that of bringing a query to a cell
   */
  public record Rows(long count, double values, double queryValues, double pair, double visit) {
    /** Of which a screen looks at so many features. */
    public static Rows dense(long count, int width, int screened) {
      return new Rows(count, width, width, 40 + screened, 10.0 * screened + 1e4);
    }

    public static Rows sparse(long count, double nonZeros) {
      return new Rows(count, nonZeros, nonZeros, 60 + 4 * nonZeros, 600 * nonZeros + 1e4);
    }

    public Rows times(double factor) {
      return new Rows(count, values, queryValues, factor * pair, visit);
    }

    public static Rows codes(long count, int bytes, int width) {
      return new Rows(count, bytes / 4.0, width, 40 + 2.0 * bytes, 500.0 * bytes + 1e4);
    }
  }

  public double exact() {
    return exact(queries) / (symmetric ? 2 : 1);
  }

  /** For only that many queries. */
  public double exact(long count) {
    return count * met * rows.pair;
  }

  /** Of learning the cells, and finding that of each row. */
  public double building() {
    return JOBS + 1e8 * rows.values + 2 * rows.count * shuffle(rows.values);
  }

  /** From the means for a query. */
  public double byCells(double probes, double candidates) {
    double blocks = Math.min(probes, 1 + rows.count * rows.values / VALUES_IN_BLOCK);
    return JOBS
        + rows.count * shuffle(rows.values)
        + queries
            * (blocks * shuffle(rows.queryValues)
                + probes * rows.visit
                + candidates * rows.pair * IN_LISTS);
  }

  private static double shuffle(double values) {
    return 300 * values + 1e5;
  }
}
