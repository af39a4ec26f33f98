package lowdim.internal.core.methods;

import java.util.List;
import java.util.Optional;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.maps.SparseEntries;
import lowdim.internal.core.maps.Sparsity;

/**
 * Tells when a method that skips features will distort the data much more than a Gaussian matrix.
 *
 * <p>A Gaussian matrix changes any squared distance with variance 2/k. For these methods the
 * variance follows the kurtosis of the difference between the two rows, so a few rows predict it
 * without projecting them.
 *
 * @param limit the multiple of the Gaussian distortion that earns a warning
 * @param hedge how the message qualifies the predicted multiple
 */
record Weakness(Variance variance, double limit, String hedge) {
  private static final int MAX_PAIRS = 2000;

  /** k times the variance of the relative change of a squared distance. */
  interface Variance {
    double of(int k, Sparsity sparsity, SampleProfile rows);
  }

  static double ofSampling(int k, Sparsity unused, SampleProfile rows) {
    double d = rows.dimensions();
    return (rows.kurtosis() - 1) * (d - k) / Math.max(1, d - 1);
  }

  static double ofVerySparseSigns(int unused, Sparsity sparsity, SampleProfile rows) {
    int d = rows.dimensions();
    return 2 + (1 / SparseEntries.verySparseDensity(d, sparsity) - 3) * rows.kurtosis() / d;
  }

  Optional<String> warning(String method, int k, Sparsity sparsity, List<Point> rows) {
    if (rows.size() < 2) {
      return Optional.empty();
    }
    SampleProfile profile = SampleProfile.of(rows, MAX_PAIRS);
    double excess = Math.sqrt(Math.max(0, variance.of(k, sparsity, profile)) / 2);
    if (excess <= limit) {
      return Optional.empty();
    }
    return Optional.of(
        Phrases.format(
            "%s does not suit these rows: they are sparse or spiky, and it skips features. In %,d"
                + " rows, %.1f%% of the values are not zero, and the regularity c of differences"
                + " reaches %,.0f (1 is flat, %,d a single spike). Expect %s %.1f times the"
                + " distortion of gaussian. Use sparse-sign or gaussian instead.",
            method,
            rows.size(),
            100 * profile.density(),
            profile.differenceRegularity(),
            profile.dimensions(),
            hedge,
            excess));
  }
}
