package lowdim.internal.evaluation.scoring;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * The share of a score that a compression keeps, with a confidence bound. It is the ratio of two
 * means over the same rows: the score after compression, and the score before.
 *
 * <p>The share exceeds t if the mean of (after - t * before) exceeds 0. That mean is bounded by the
 * score test: the least mean of any distribution that Pearson's chi-square does not reject. For a
 * plain proportion this is Wilson's bound. Unlike a bound from the standard error, it allows for
 * outcomes that could have occurred and did not, so a few rows without a mistake prove little.
 *
 * <p>Rows of one group may all fail together. So those of one group and one class count as a
 * single, larger observation. The share must also pass a second test, by Student's t, in which each
 * whole group is one observation.
 */
public final class KeptShare {
  /** The standard normal quantile of a two-sided 95% interval. */
  static final double Z = 1.959963984540054;

  private static final int BISECTIONS = 50;
  private static final double MOST_ROWS = 1e9;

  /** Rows of one group and one class. */
  public record Cluster(long group, int label) {}

  /**
   * What so many rows scored with and without compression. With no rows, it is merely possible.
   *
   * @param cluster null for rows that are related to no other
   */
  public record Outcome(double after, double before, long rows, Cluster cluster) {
    public Outcome(double after, double before, long rows) {
      this(after, before, rows, null);
    }
  }

  /** Independent outcomes, and the factor by which their bound is wider than a normal one. */
  private record Sample(List<Outcome> outcomes, double widening) {}

  private final List<Outcome> outcomes;
  private final long rows;
  private final List<Sample> samples;

  KeptShare(List<Outcome> outcomes) {
    this.outcomes = outcomes;
    rows = outcomes.stream().mapToLong(Outcome::rows).sum();
    List<Outcome> related = outcomes.stream().filter(it -> it.cluster != null).toList();
    samples =
        related.isEmpty()
            ? List.of(new Sample(outcomes, 1))
            : List.of(byCluster(related), byGroup(related));
  }

  private Sample byCluster(List<Outcome> related) {
    // A cluster that was not seen is as large as that of a random row.
    double size =
        related.stream()
                .collect(
                    Collectors.groupingBy(Outcome::cluster, Collectors.summingLong(Outcome::rows)))
                .values()
                .stream()
                .mapToDouble(count -> (double) count * count)
                .sum()
            / rows;
    Stream<Outcome> possible =
        outcomes.stream()
            .filter(it -> it.rows == 0)
            .map(it -> new Outcome(size * it.after, size * it.before, 0));
    return new Sample(
        Stream.concat(sums(related, Outcome::cluster).stream(), possible).toList(), 1);
  }

  private static Sample byGroup(List<Outcome> related) {
    List<Outcome> groups = sums(related, it -> it.cluster.group);
    double count = Math.max(2, groups.size());
    double t = new TDistribution(null, count - 1).inverseCumulativeProbability(0.975);
    return new Sample(groups, t / Z * Math.sqrt(count / (count - 1)));
  }

  private static List<Outcome> sums(List<Outcome> outcomes, Function<Outcome, Object> key) {
    Map<Object, Outcome> sums = new HashMap<>();
    outcomes.forEach(
        it ->
            sums.merge(
                key.apply(it),
                new Outcome(it.rows * it.after, it.rows * it.before, 1),
                (a, b) -> new Outcome(a.after + b.after, a.before + b.before, 1)));
    return List.copyOf(sums.values());
  }

  /** For scores between 0 and 1. */
  public static KeptShare ofScores(Stream<Outcome> seen) {
    Map<Outcome, Long> counts =
        seen.collect(
            Collectors.groupingBy(
                it -> new Outcome(it.after, it.before, 0, it.cluster),
                Collectors.summingLong(Outcome::rows)));
    return new KeptShare(
        Stream.concat(
                counts.entrySet().stream()
                    .map(
                        it ->
                            new Outcome(
                                it.getKey().after,
                                it.getKey().before,
                                it.getValue(),
                                it.getKey().cluster)),
                Stream.of(new Outcome(0, 1, 0), new Outcome(1, 0, 0)))
            .toList());
  }

  public long rows() {
    return rows;
  }

  /** As measured. It is 1 if there was nothing to keep. */
  public double value() {
    double before = outcomes.stream().mapToDouble(it -> it.before * it.rows).sum();
    return before <= 0 ? 1 : outcomes.stream().mapToDouble(it -> it.after * it.rows).sum() / before;
  }

  /** The lower end of its 95% interval. */
  public double low() {
    return edge(0, value(), this::shows);
  }

  public boolean shows(double share) {
    return shows(share, (double) rows);
  }

  private boolean shows(double share, double count) {
    return isPositive(it -> it.after - share * it.before, Z * Math.sqrt(rows / count));
  }

  /** Whether it lies below that share by z standard errors or more. */
  boolean refutes(double share, double z) {
    return isPositive(it -> share * it.before - it.after, z);
  }

  private boolean isPositive(ToDoubleFunction<Outcome> gain, double z) {
    return rows > 0
        && samples.stream().allMatch(it -> leastMean(it.outcomes, gain, z * it.widening) > 0);
  }

  /** How many rows like these would show that share. It is infinite if no number would. */
  double rowsToShow(double share) {
    return shows(share, MOST_ROWS)
        ? Math.exp(edge(Math.log(MOST_ROWS), 0, log -> shows(share, Math.exp(log))))
        : Double.POSITIVE_INFINITY;
  }

  /**
   * By duality, the largest v + (mean of sqrt(g - v))^2 / (1 + slack), over every v below all g.
   * Any such v gives a valid bound, and the best is where the derivative changes its sign.
   */
  private static double leastMean(
      List<Outcome> outcomes, ToDoubleFunction<Outcome> gain, double z) {
    long rows = outcomes.stream().mapToLong(Outcome::rows).sum();
    double slack = z * z / rows;
    double least = outcomes.stream().mapToDouble(gain).min().orElseThrow();
    double[] above = outcomes.stream().mapToDouble(it -> gain.applyAsDouble(it) - least).toArray();
    double[] shares = outcomes.stream().mapToDouble(it -> (double) it.rows / rows).toArray();
    DoublePredicate tooNear =
        log -> {
          double[] means = rootMeans(above, shares, Math.exp(log));
          return means[0] * means[1] > 1 + slack;
        };
    double depth = Math.exp(edge(-60, 20, tooNear));
    double root = rootMeans(above, shares, depth)[0];
    return least - depth + root * root / (1 + slack);
  }

  /** The means of the root, and of its reciprocal. */
  private static double[] rootMeans(double[] values, double[] shares, double shift) {
    double[] means = new double[2];
    for (int i = 0; i < values.length; i++) {
      double root = Math.sqrt(values[i] + shift);
      means[0] += shares[i] * root;
      means[1] += shares[i] / root;
    }
    return means;
  }

  /** The last point on the way from one end to the other at which the test holds. */
  private static double edge(double holding, double failing, DoublePredicate test) {
    for (int i = 0; i < BISECTIONS; i++) {
      double middle = (holding + failing) / 2;
      if (test.test(middle)) {
        holding = middle;
      } else {
        failing = middle;
      }
    }
    return holding;
  }
}
