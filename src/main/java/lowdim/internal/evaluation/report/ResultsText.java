package lowdim.internal.evaluation.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.sweep.Recommendation;
import lowdim.internal.evaluation.sweep.Repeats;
import lowdim.internal.evaluation.sweep.SizeSearch;
import lowdim.internal.evaluation.sweep.SweepResult;
import lowdim.internal.evaluation.sweep.Trial;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/** A sweep's results for a terminal. */
public final class ResultsText {
  private record Measure(String title, String format, Function<Trial, Double> value) {}

  /** The format of what every draw has alike. */
  private static final String WHOLE = "%.0f";

  private static final int MOST_CLASSES = 100;

  private static final List<Measure> MEASURES =
      List.of(
          new Measure("kNN %", "%.2f", t -> percent(t.scores().get(Classifier.KNN))),
          new Measure("kNN F1", "%.3f", t -> macroF1(t.scores().get(Classifier.KNN))),
          new Measure("SVM %", "%.2f", t -> percent(t.scores().get(Classifier.SVM))),
          new Measure("SVM F1", "%.3f", t -> macroF1(t.scores().get(Classifier.SVM))),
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
    if (result.search() != null && !result.search().outcomes().isEmpty()) {
      parts.add(search(result.search()));
    }
    result
        .classes()
        .filter(Confusion::isUneven)
        .ifPresent(scores -> parts.add(classes(result, scores)));
    Recommendation advice = result.recommendation();
    parts.add(
        "Verdict: "
            + advice.verdict().label()
            + "\n"
            + advice.text()
            + advice.caveats().stream()
                .map(caveat -> "\n- " + caveat)
                .collect(Collectors.joining()));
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
        "%,d training rows, %,d test rows%s, %,d features%s%s",
        result.trainRows(),
        result.testRows(),
        result.plan().folds() == null ? "" : " over " + result.plan().folds() + " folds",
        result.dimensions(),
        result.labels().isEmpty() ? "" : ", " + result.labels().size() + " classes",
        result
            .classes()
            .map(
                scores ->
                    format(
                        "\nMajority rate: %.2f%% of the scored rows are in the largest class.",
                        100 * scores.majorityRate()))
            .orElse(""));
  }

  /** The smallest classes first, without compression and with the one that the verdict names. */
  private static String classes(SweepResult result, Confusion sizes) {
    List<Trial> shown =
        Stream.of(result.trials().get(0), result.recommendation().best())
            .filter(Objects::nonNull)
            .toList();
    List<String> titles = new ArrayList<>(List.of("class", "test rows"));
    List<Map<Integer, Double>> recalls = new ArrayList<>();
    for (Classifier classifier : result.plan().classifiers()) {
      for (Trial trial : shown) {
        titles.add(classifier.title() + " " + trial.method());
        recalls.add(trial.scores().get(classifier).accuracyByClass());
      }
    }
    List<List<String>> rows = new ArrayList<>(List.of(titles));
    sizes.rowsByClass().entrySet().stream()
        .sorted(Map.Entry.comparingByValue())
        .limit(MOST_CLASSES)
        .map(
            it ->
                Stream.concat(
                        Stream.of(
                            Phrases.printable(result.labels().get(it.getKey())),
                            it.getValue().toString()),
                        recalls.stream()
                            .map(recall -> format("%.1f", 100 * recall.get(it.getKey()))))
                    .toList())
        .forEach(rows::add);
    int more = sizes.rowsByClass().size() - MOST_CLASSES;
    return format(
        "The classes are uneven. Recall of each in %%%s:\n%s%s",
        shown.size() == 1 ? "" : ", uncompressed and with " + shown.get(1).title(),
        TextTable.render(rows),
        more > 0 ? format("\n--report lists the %,d larger ones too.", more) : "");
  }

  private static String table(List<Trial> trials) {
    List<Measure> measures =
        MEASURES.stream()
            .filter(m -> trials.stream().map(m.value).anyMatch(Objects::nonNull))
            .toList();
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        Stream.concat(Stream.of("method", "k"), measures.stream().map(Measure::title)).toList());
    List<String> methods = trials.stream().map(Trial::method).toList();
    List<Repeats> groups = new ArrayList<>(Repeats.group(trials));
    groups.sort(
        Comparator.<Repeats>comparingInt(it -> methods.indexOf(it.first().method()))
            .thenComparing(it -> it.first().bytesPerRow()));
    for (Repeats repeats : groups) {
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
    if (result.classes().isPresent()) {
      lines.add("%: the accuracy. F1: the macro F1, in which every class counts alike.");
    }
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

  private static Double macroF1(Confusion scores) {
    return scores == null ? null : scores.macroF1();
  }

  private static Double percent(Confusion scores) {
    return scores == null ? null : 100 * scores.accuracy();
  }

  private static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
