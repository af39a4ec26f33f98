package lowdim.internal.core.linalg;

/**
 * How evenly a vector's length is spread over its d features. Both measures run from 1, when all
 * features are equally large, to d, when one has it all.
 *
 * @param regularity d * max(x^2) / sum(x^2), which sets a subspace's worst case
 * @param kurtosis d * sum(x^4) / sum(x^2)^2, which sets its variance
 */
public record Spread(double regularity, double kurtosis) {
  /** A zero vector counts as flat, because every projection keeps it. */
  public static Spread of(Point vector) {
    double largest = 0;
    for (double value : vector.values()) {
      largest = Math.max(largest, Math.abs(value));
    }
    if (largest == 0 || Double.isInfinite(largest)) {
      return new Spread(1, 1);
    }
    double squares = 0;
    double fourths = 0;
    for (double value : vector.values()) {
      // Scaled first, so that the fourth power neither overflows nor vanishes.
      double scaled = value / largest;
      double square = scaled * scaled;
      squares += square;
      fourths += square * square;
    }
    return new Spread(vector.size() / squares, vector.size() * fourths / (squares * squares));
  }

  public static Spread between(Point a, Point b) {
    return of(Differences.of(a, b));
  }
}
