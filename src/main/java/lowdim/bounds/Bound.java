package lowdim.bounds;

import lowdim.internal.BadInputException;

/**
 * A Johnson-Lindenstrauss bound, which links the number of outputs k to a tolerance epsilon: with
 * probability at least 1 - delta over the seed, every <em>squared</em> distance among the rows
 * changes by a factor within 1 &plusmn; epsilon. The bounds on dot products and on hinge risk give
 * epsilon another meaning, and {@link #classic} states no probability.
 *
 * <p>A bound covers the worst pair of any data, so it asks for many more outputs than it takes to
 * keep most pairs, or a classifier's accuracy. Instances are immutable.
 */
public final class Bound {
  /** The probability of failure that is allowed unless you give another. */
  public static final double DEFAULT_DELTA = 0.05;

  private static final long MAX_K = 1L << 62;

  /** Halving the interval from 0 to 1 this often leaves the last bit of any useful epsilon. */
  private static final int BISECTIONS = 90;

  /** Whether k outputs are enough. Once true, it is true for every larger k or epsilon. */
  private interface Condition {
    boolean holds(double rows, long k, double epsilon, double delta);
  }

  private final String name;
  private final Condition condition;

  private Bound(String name, Condition condition) {
    this.name = name;
    this.condition = condition;
  }

  /**
   * k = floor(4 ln n / (e^2/2 - e^3/3)), as in scikit-learn. It shows only that some good
   * projection exists, so it states no confidence and ignores delta.
   */
  public static Bound classic() {
    return new Bound(
        "classic", (n, k, e, delta) -> k >= Math.floor(4 * StrictMath.log(n) / exponent(e)));
  }

  /** For {@code gaussian}: the exact chi-square tails, summed over all pairs. */
  public static Bound gaussian() {
    return new Bound("gaussian", (n, k, e, delta) -> pairs(n) * Tails.gaussian(k, e) <= delta);
  }

  /** For {@code orthonormal} on that many features: the exact beta tails, summed over all pairs. */
  public static Bound orthonormal(int dimensions) {
    requireFeatures(dimensions);
    return new Bound(
        "orthonormal",
        (n, k, e, delta) ->
            k >= dimensions || pairs(n) * Tails.orthonormal(dimensions, k, e) <= delta);
  }

  /** For {@code rademacher} and {@code achlioptas}: k &ge; 2 ln(2P/delta) / (e^2/2 - e^3/3). */
  public static Bound subgaussian() {
    return new Bound(
        "subgaussian",
        (n, k, e, delta) -> k >= 2 * StrictMath.log(2 * pairs(n) / delta) / exponent(e));
  }

  /**
   * k &ge; 8 ln(4n/delta) / e^2. Here epsilon is the additive error of the dot products of n rows
   * with one fixed vector, all of length at most 1, under a Gaussian or subgaussian matrix.
   */
  public static Bound dotProduct() {
    return new Bound(
        "dotProduct", (n, k, e, delta) -> k >= 8 * StrictMath.log(4 * n / delta) / (e * e));
  }

  /**
   * For {@code subspace}: k &ge; c^2 ln(n^2/delta) / (2 e^2).
   *
   * @param regularity c, which must be that of the <em>differences</em> between rows: see {@link
   *     Regularity}
   */
  public static Bound hoeffding(double regularity) {
    requireRegularity(regularity);
    return new Bound("hoeffding", (n, k, e, delta) -> k >= samples(regularity, n, e, delta));
  }

  /**
   * For {@code subspace} on that many features: {@link #hoeffding}'s m, lowered to m(d+1)/(d+m)
   * because no feature is drawn twice. It is at most d.
   */
  public static Bound serfling(double regularity, int dimensions) {
    requireRegularity(regularity);
    requireFeatures(dimensions);
    return new Bound(
        "serfling",
        (n, k, e, delta) -> {
          double m = samples(regularity, n, e, delta);
          return k >= dimensions || k >= m * (dimensions + 1.0) / (dimensions + m);
        });
  }

  /**
   * For {@code subspace} on that many features: every dot product x.y among the rows changes by at
   * most epsilon |x| |y|. It is {@link #serfling} with m = 2 c^2 ln(n^2/delta) / e^2. Durrant's
   * slides state a quarter of that, which fails for rows with both signs.
   *
   * @param regularity c, which here is that of the <em>points</em>: see {@link Regularity}
   */
  public static Bound subspaceDotProduct(double regularity, int dimensions) {
    requireRegularity(regularity);
    // A product of two coordinates has twice the range of a square.
    return new Bound("subspaceDotProduct", serfling(2 * regularity, dimensions).condition);
  }

  /**
   * For {@code gaussian}: some linear classifier on the projected rows has a hinge risk at most
   * epsilon above that of a given one on the original rows. The risk is the mean of max(0, 1 - y
   * w.x / margin), for rows and a w of length at most 1. With t = epsilon margin, k &ge; 2
   * ln(2/delta) / (t - ln(1 + t)), however many rows there are.
   */
  public static Bound hingeRisk(double margin) {
    if (!(margin > 0 && margin <= 1)) {
      throw BadInputException.of(
          "margin cannot be %s. Set it to a number above 0 and at most 1, as a share of the longest row's length.",
          margin);
    }
    return new Bound(
        "hingeRisk",
        (n, k, e, delta) ->
            k * (e * margin - StrictMath.log1p(e * margin)) >= 2 * StrictMath.log(2 / delta));
  }

  /** The name of the method that made this bound, which is its key in {@code plan --json}. */
  public String name() {
    return name;
  }

  /** The smallest k that is enough, with {@link #DEFAULT_DELTA}. */
  public long k(long rows, double epsilon) {
    return k(rows, epsilon, DEFAULT_DELTA);
  }

  /** The smallest k that is enough. It may exceed the number of features. */
  public long k(long rows, double epsilon, double delta) {
    requireRows(rows);
    requireFraction("epsilon", epsilon);
    requireFraction("delta", delta);
    long enough = 1;
    while (!condition.holds((double) rows, enough, epsilon, delta)) {
      if (enough == MAX_K) {
        throw BadInputException.of(
            "epsilon %s needs more than 2^62 outputs. Set it to a larger number, such as 0.1.",
            epsilon);
      }
      enough *= 2;
    }
    for (long tooFew = enough / 2; enough - tooFew > 1; ) {
      long middle = tooFew + (enough - tooFew) / 2;
      if (condition.holds((double) rows, middle, epsilon, delta)) {
        enough = middle;
      } else {
        tooFew = middle;
      }
    }
    return enough;
  }

  /** The smallest epsilon that k outputs buy, with {@link #DEFAULT_DELTA}. */
  public double epsilon(long rows, long k) {
    return epsilon(rows, k, DEFAULT_DELTA);
  }

  /**
   * The smallest epsilon that k outputs buy: infinity when they buy none below 1, and 0 when they
   * keep all the features.
   */
  public double epsilon(long rows, long k, double delta) {
    requireRows(rows);
    requireFraction("delta", delta);
    if (k < 1) {
      throw BadInputException.of("k cannot be %d. Set it to a whole number of at least 1.", k);
    }
    double tooSmall = 0;
    double enough = 1;
    for (int step = 0; step < BISECTIONS; step++) {
      double middle = (tooSmall + enough) / 2;
      if (condition.holds((double) rows, k, middle, delta)) {
        enough = middle;
      } else {
        tooSmall = middle;
      }
    }
    if (enough == 1) {
      return Double.POSITIVE_INFINITY;
    }
    return tooSmall == 0 ? 0 : enough;
  }

  @Override
  public String toString() {
    return name;
  }

  private static double pairs(double rows) {
    return rows * (rows - 1) / 2;
  }

  private static double exponent(double epsilon) {
    return epsilon * epsilon / 2 - epsilon * epsilon * epsilon / 3;
  }

  private static double samples(double regularity, double rows, double epsilon, double delta) {
    return regularity * regularity * StrictMath.log(rows * rows / delta) / (2 * epsilon * epsilon);
  }

  private static void requireRows(long rows) {
    if (rows < 2) {
      throw BadInputException.of(
          "A bound is about pairs of rows, and the number of rows is %d. Give at least 2.", rows);
    }
  }

  private static void requireFeatures(int dimensions) {
    if (dimensions < 1) {
      throw BadInputException.of(
          "dimensions cannot be %d. Set it to the number of features, at least 1.", dimensions);
    }
  }

  private static void requireFraction(String name, double value) {
    if (!(value > 0 && value < 1)) {
      throw BadInputException.of(
          "%s cannot be %s. Set it to a number above 0 and below 1.", name, value);
    }
  }

  private static void requireRegularity(double regularity) {
    if (!(regularity >= 1 && Double.isFinite(regularity))) {
      throw BadInputException.of(
          "regularity cannot be %s. Set it to a number from 1 to the number of features.",
          regularity);
    }
  }
}
