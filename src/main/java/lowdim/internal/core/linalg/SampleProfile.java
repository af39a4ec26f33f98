package lowdim.internal.core.linalg;

import java.util.List;

/**
 * What some rows tell of the data's shape. Its maxima are low estimates of those over all rows.
 *
 * @param density the share of values that are not zero
 * @param pointRegularity the largest c among the rows
 * @param differenceRegularity the largest c among their differences
 * @param kurtosis the mean {@link Spread#kurtosis} of their differences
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
