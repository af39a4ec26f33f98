package lowdim.internal.core.methods;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import lowdim.bounds.Bound;
import lowdim.internal.BadInputException;
import lowdim.internal.core.maps.Shape;

/**
 * The bound that goes with a method.
 *
 * @param proven false when the method has no bound with usable constants and borrows the Gaussian's
 */
public record MethodBound(String method, Bound bound, boolean proven) {
  /** The bound's k, which is refused unless it shrinks the rows. */
  public int kBelow(int dimensions, long rows, double epsilon, double delta) {
    long k = bound.k(rows, epsilon, delta);
    int largest = Math.min(dimensions - 1, Shape.MAX_OUTPUTS);
    if (k <= largest) {
      return (int) k;
    }
    OptionalDouble enough = epsilonAt(bound, largest, rows, delta);
    throw BadInputException.of(
        "epsilon %s on %,d rows needs k = %,d with %s, which is %s. %s Most data needs far fewer"
            + " outputs than a bound asks: lowdim plan --input measures how many, to set as k.",
        epsilon,
        rows,
        k,
        method,
        k >= dimensions
            ? String.format(Locale.ROOT, "not below the %,d features", dimensions)
            : String.format(Locale.ROOT, "above the limit of %,d", largest),
        enough.isPresent()
            ? "An epsilon of " + enough.getAsDouble() + " or more would work."
            : "No epsilon below 1 would work.");
  }

  /** The epsilon that k outputs buy, rounded up to three digits, when that is below 1. */
  public static OptionalDouble epsilonAt(Bound bound, int k, long rows, double delta) {
    return DoubleStream.of(k < 1 ? 1 : bound.epsilon(rows, k, delta))
        .filter(Double::isFinite)
        .map(e -> BigDecimal.valueOf(e).round(new MathContext(3, RoundingMode.UP)).doubleValue())
        .filter(e -> e < 1)
        .findFirst();
  }
}
