package lowdim.report;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.Confusion;
import lowdim.internal.sweep.Repeats;
import lowdim.internal.sweep.SizeSearch;
import lowdim.internal.sweep.SweepResult;
import lowdim.internal.sweep.Trial;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/** A sweep's results for a terminal. */
public final class ResultsText {
  private record Measure(String title, String format, Function<Trial, Double> value) {}

  /** The format of what every draw has alike. */
  private static final String WHOLE = "%.0f";

  private static final List<Measure> MEASURES =
      List.of(
          new Measure("kNN %", "%.2f", t -> percent(t.scores().get(Classifier.KNN))),
          new Measure("SVM %", "%.2f", t -> percent(t.scores().get(Classifier.SVM))),
          new Measure("ensemble %", "%.2f", t -> percent(t.ensemble())),
          new Measure("recall@10", "%.3f", Trial::recall),
          new Measure(
              "distortion", "%.3f", t -> t.distortion() == null ? null : t.distortion().rms()),
          new Measure(
              "seconds",
              "%.1f",
              t ->
                  t.seconds().isEmpty()
                      ? null
                      : t.seconds().values().stream().mapToDouble(s -> s).sum()),
          new Measure("bytes", WHOLE, t -> (double) t.bytesPerRow()));

  private ResultsText() {}

  public static String render(SweepResult result) {
    List<String> parts =
        new ArrayList<>(List.of(heading(result), table(result.trials()), legend(result)));
    if (result.search() != null) {
      parts.add(search(result.search()));
    }
    result.recommendation().ifPresent(recommendation -> parts.add(recommendation.text()));
    return String.join("\n\n", parts);
  }

  /** One line on a trial that has just ended. */
  public static String line(Trial trial) {
    return MEASURES.stream()
        .filter(measure -> measure.value.apply(trial) != null)
        .map(measure -> measure.title + " " + format(measure.format, measure.value.apply(trial)))
        .collect(
            Collectors.joining(", ", "Scored " + trial.name() + ", k = " + trial.k() + ": ", ""));
  }

  private static String heading(SweepResult result) {
    return format(
        "%,d training rows, %,d test rows, %,d features%s",
        result.trainRows(),
        result.testRows(),
        result.dimensions(),
        result.labels().isEmpty() ? "" : ", " + result.labels().size() + " classes");
  }

  private static String table(List<Trial> trials) {
    List<Measure> measures =
        MEASURES.stream()
            .filter(m -> trials.stream().map(m.value).anyMatch(Objects::nonNull))
            .toList();
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        Stream.concat(Stream.of("method", "k"), measures.stream().map(Measure::title)).toList());
    for (Repeats repeats : Repeats.group(trials)) {
      Stream<String> cells = measures.stream().map(m -> cell(repeats.of(m.value), m.format));
      rows.add(
          Stream.concat(
                  Stream.of(repeats.first().name(), Integer.toString(repeats.first().k())), cells)
              .toList());
    }
    return TextTable.render(rows);
  }

  private static String cell(SummaryStatistics values, String format) {
    if (values.getN() == 0) {
      return "-";
    }
    String spread =
        values.getN() == 1 || format.equals(WHOLE)
            ? ""
            : " (" + format(format, values.getStandardDeviation()) + ")";
    return format(format, values.getMean()) + spread;
  }

  private static String legend(SweepResult result) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "none: the uncompressed rows. bytes: of one stored row. distortion: the rms relative change of distances.");
    if (result.plan().repeats() > 1) {
      lines.add(
          format(
              "Means of %d draws, with the standard deviation in brackets.",
              result.plan().repeats()));
    }
    result.trials().stream()
        .flatMap(trial -> trial.scores().values().stream())
        .mapToDouble(s -> Math.max(s.accuracy() - s.interval()[0], s.interval()[1] - s.accuracy()))
        .max()
        .ifPresent(
            margin ->
                lines.add(
                    format(
                        "On %,d scored rows, each accuracy is within %.1f points (95%% confidence).",
                        result.scoredRows(), 100 * margin)));
    lines.addAll(result.notes());
    return String.join("\n", lines);
  }

  private static String search(SizeSearch search) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("method", "smallest k", "draws passed", "% kept on test rows", "confirmed"));
    for (SizeSearch.Outcome outcome : search.outcomes()) {
      rows.add(
          outcome.k() == null
              ? List.of(outcome.method(), "none found", "-", "-", "-")
              : List.of(
                  outcome.method(),
                  outcome.k().toString(),
                  outcome.passed() + " of " + search.draws(),
                  format("%.1f", 100 * outcome.testShare()),
                  search.confirms(outcome) ? "yes" : "no"));
    }
    return format(
        "To keep %.1f%% of the uncompressed %s accuracy:\n%s",
        100 * search.targetShare(), search.classifier().title(), TextTable.render(rows));
  }

  private static Double percent(Confusion scores) {
    return scores == null ? null : 100 * scores.accuracy();
  }

  private static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
