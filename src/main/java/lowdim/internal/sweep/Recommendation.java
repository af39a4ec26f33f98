package lowdim.internal.sweep;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import lowdim.internal.methods.Methods;
import lowdim.internal.recipe.CodeSize;
import lowdim.internal.scoring.Classifier;

/** The method and size that the results speak for, and why. The codes may be null. */
public record Recommendation(String method, int k, CodeSize codes, long bytesPerRow, String text) {
  private static final double DEFAULT_SHARE = 0.95;
  private static final double ACCEPTED_RMS = 0.1;

  /** Classifiers that do worse than this on the uncompressed rows cannot judge a projection. */
  private static final double LEAST_ACCURACY = 0.05;

  /** Empty when nothing was measured that could decide. The baseline comes first in the rows. */
  static Optional<Recommendation> of(
      List<Repeats> rows, List<Classifier> classifiers, SizeSearch search) {
    Repeats baseline = rows.get(0);
    List<Repeats> tried = rows.subList(1, rows.size());
    if (search != null) {
      Optional<Recommendation> found = bySearch(search, tried, baseline.first());
      if (found.isPresent()) {
        return found;
      }
    }
    double share = search == null ? DEFAULT_SHARE : search.targetShare();
    return classifiers.stream().allMatch(it -> accuracy(baseline, it) < LEAST_ACCURACY)
        ? byDistortion(tried, baseline.first())
        : byAccuracy(tried, baseline, classifiers, share);
  }

  private static Optional<Recommendation> bySearch(
      SizeSearch search, List<Repeats> tried, Trial baseline) {
    return search.outcomes().stream()
        .filter(search::confirms)
        .min(Comparator.comparing(SizeSearch.Outcome::k).thenComparing(o -> -o.testShare()))
        .map(
            best ->
                advise(
                    "Use",
                    tried.stream()
                        .map(Repeats::first)
                        .filter(it -> it.method().equals(best.method()) && it.k() == best.k())
                        .findFirst()
                        .orElseThrow(),
                    baseline,
                    format(
                        "It is the smallest size at which %d draws of %d kept %s of the uncompressed %s"
                            + " accuracy on validation rows. On the test rows it kept %s.",
                        best.passed(),
                        search.draws(),
                        percent(search.targetShare()),
                        search.classifier().title(),
                        percent(best.testShare()))));
  }

  private static Optional<Recommendation> byAccuracy(
      List<Repeats> tried, Repeats baseline, List<Classifier> classifiers, double share) {
    Function<Repeats, Classifier> bestClassifier =
        row -> Collections.max(classifiers, Comparator.comparing(c -> accuracy(row, c)));
    ToDoubleFunction<Repeats> accuracy = row -> accuracy(row, bestClassifier.apply(row));
    double before = accuracy.applyAsDouble(baseline);
    Predicate<Repeats> suffices = row -> accuracy.applyAsDouble(row) >= share * before;
    return choose(tried, suffices, accuracy)
        .map(
            best -> {
              String scores =
                  format(
                      "Its %s accuracy is %s, against %s for the best classifier on the uncompressed rows. ",
                      bestClassifier.apply(best).title(),
                      percent(accuracy.applyAsDouble(best)),
                      percent(before));
              return suffices.test(best)
                  ? advise(
                      "Use",
                      best.first(),
                      baseline.first(),
                      scores
                          + "It is the smallest size tried that keeps "
                          + percent(share)
                          + " of that.")
                  : advise(
                      "The best tried is",
                      best.first(),
                      baseline.first(),
                      scores
                          + "Nothing tried keeps "
                          + percent(share)
                          + " of that, so try a larger size.");
            });
  }

  private static Optional<Recommendation> byDistortion(List<Repeats> tried, Trial baseline) {
    List<Repeats> comparable =
        tried.stream()
            .filter(
                row ->
                    row.trials().stream().allMatch(t -> t.keepsScale() && t.distortion() != null))
            .toList();
    ToDoubleFunction<Repeats> rms = row -> row.of(trial -> trial.distortion().rms()).getMean();
    Predicate<Repeats> suffices = row -> rms.applyAsDouble(row) <= ACCEPTED_RMS;
    return choose(comparable, suffices, row -> -rms.applyAsDouble(row))
        .map(
            best -> {
              String change =
                  "It changes distances by " + percent(rms.applyAsDouble(best)) + " (rms). ";
              return suffices.test(best)
                  ? advise(
                      "Use",
                      best.first(),
                      baseline,
                      change
                          + "It is the smallest size tried that stays within "
                          + percent(ACCEPTED_RMS)
                          + ".")
                  : advise(
                      "The best tried is",
                      best.first(),
                      baseline,
                      change
                          + "Nothing tried stays within "
                          + percent(ACCEPTED_RMS)
                          + ", so try a larger size.");
            });
  }

  /** The best of the smallest that suffice, or else the best of all. */
  private static Optional<Repeats> choose(
      List<Repeats> rows, Predicate<Repeats> suffices, ToDoubleFunction<Repeats> merit) {
    Comparator<Repeats> bestFirst = Comparator.comparingDouble(merit).reversed();
    return rows.stream()
        .filter(suffices)
        .min(
            Comparator.<Repeats>comparingLong(row -> row.first().bytesPerRow())
                .thenComparing(bestFirst))
        .or(() -> rows.stream().min(bestFirst));
  }

  private static double accuracy(Repeats row, Classifier classifier) {
    return row.of(trial -> trial.accuracy(classifier)).getMean();
  }

  private static Recommendation advise(String opening, Trial best, Trial baseline, String reason) {
    List<String> sizes = new ArrayList<>();
    if (!Methods.named(best.method()).makesCodes()) {
      sizes.add(format("k = %,d", best.k()));
    }
    if (best.codes() != null) {
      sizes.add(best.codes().toString());
    }
    String change =
        best.codes() == null
            ? format(", from %,d features", baseline.k())
            : format(
                ": a row takes %,d bytes instead of %,d",
                best.bytesPerRow(), baseline.bytesPerRow());
    return new Recommendation(
        best.method(),
        best.k(),
        best.codes(),
        best.bytesPerRow(),
        format(
            "%s %s with %s%s. %s",
            opening, best.method(), String.join(" and ", sizes), change, reason));
  }

  private static String percent(double share) {
    return format("%.1f%%", 100 * share).replace(".0%", "%");
  }

  private static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
