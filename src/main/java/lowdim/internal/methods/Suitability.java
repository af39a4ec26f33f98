package lowdim.internal.methods;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import lowdim.internal.linalg.Point;
import lowdim.internal.linalg.SampleProfile;

/**
 * Tells when a method will distort the data much more than a Gaussian matrix would.
 *
 * <p>A Gaussian matrix changes any squared distance with variance 2/k. For the methods that skip
 * features the variance follows the kurtosis of the difference between the two rows, so a few rows
 * predict it without projecting them.
 */
public final class Suitability {
  private static final int MAX_PAIRS = 2000;

  /** Each of these methods, and the multiple of the Gaussian distortion that earns a warning. */
  private static final Map<String, Double> LIMITS =
      // Strata win back part of what a uniform subspace loses, so they are allowed more.
      Map.of("subspace", 1.5, "very-sparse", 1.4, "stratified", 3.0);

  private Suitability() {}

  /** Whether the method can earn a warning at all. If not, no row needs to be read. */
  public static boolean dependsOnData(String method) {
    return LIMITS.containsKey(method);
  }

  /** A warning with cause and remedy, for any method's name and any number of rows. */
  public static Optional<String> warning(String method, int k, List<Point> rows) {
    return warning(method, k, OptionalDouble.empty(), rows);
  }

  /** The same, for a {@code very-sparse} matrix that may have a density of the user's. */
  public static Optional<String> warning(
      String method, int k, OptionalDouble density, List<Point> rows) {
    if (!dependsOnData(method) || rows.size() < 2) {
      return Optional.empty();
    }
    SampleProfile profile = SampleProfile.of(rows, MAX_PAIRS);
    double excess = excessDistortion(method, k, density, profile);
    if (excess <= LIMITS.get(method)) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "%s does not suit these rows: they are sparse or spiky, and it skips features. In %,d"
                + " rows, %.1f%% of the values are not zero, and the regularity c of differences"
                + " reaches %,.0f (1 is flat, %,d a single spike). Expect %s %.1f times the"
                + " distortion of gaussian. Use sparse-sign or gaussian instead.",
            method,
            rows.size(),
            100 * profile.density(),
            profile.differenceRegularity(),
            profile.dimensions(),
            method.equals("stratified") ? "up to" : "about",
            excess));
  }

  /** The standard deviation of a squared distance, over that under a Gaussian matrix. */
  static double excessDistortion(
      String method, int k, OptionalDouble density, SampleProfile profile) {
    double d = profile.dimensions();
    double varianceTimesK =
        method.equals("very-sparse")
            ? 2 + (1 / density.orElse(1 / Math.sqrt(d)) - 3) * profile.kurtosis() / d
            : (profile.kurtosis() - 1) * (d - k) / Math.max(1, d - 1);
    return Math.sqrt(Math.max(0, varianceTimesK) / 2);
  }
}
