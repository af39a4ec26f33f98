package lowdim.internal.core.linalg;

import java.util.List;

/**
 * How sparse and how spiky a sample of rows is. Its maxima may underestimate those of the whole
 * table.
 *
 * @param density the share of values that are not zero
 * @param pointRegularity the largest {@link Spread#regularity} of a row
 * @param differenceRegularity the largest regularity of a difference between two rows
 * @param kurtosis the mean {@link Spread#kurtosis} of those differences
 */
public record SampleProfile(
    int dimensions,
    double density,
    double pointRegularity,
    double differenceRegularity,
    double kurtosis) {
  /** Of at least one row. */
  public static SampleProfile of(List<Point> rows, int maxPairs) {
    List<Spread> differences =
        RowPair.among(rows, maxPairs).stream()
            .map(pair -> Spread.between(rows.get(pair.first()), rows.get(pair.second())))
            .toList();
    int d = rows.get(0).size();
    return new SampleProfile(
        d,
        rows.stream().mapToDouble(Point::nonZeros).average().orElseThrow() / d,
        rows.stream().mapToDouble(row -> Spread.of(row).regularity()).max().orElseThrow(),
        differences.stream().mapToDouble(Spread::regularity).max().orElse(1),
        differences.stream().mapToDouble(Spread::kurtosis).average().orElse(1));
  }
}
