package lowdim.internal.evaluation.report;

import static lowdim.internal.core.Phrases.format;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.scoring.Classifier;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.ListUtils;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Part of results.json as a table of text cells, for both the terminal and the HTML report. A
 * column without any value is left out.
 *
 * @param cells the headings, and then the rows; empty if there is nothing to show
 * @param chosen the index in {@code cells} of the recommended row, or 0 for none
 */
record ResultTable(String title, String hint, List<List<String>> cells, int chosen) {
  private static final int MOST_CLASSES_PRINTED = 100;

  /**
   * Its title on the page and in the terminal, either of which may be null. The cell is empty
   * without a value.
   */
  private record Heading<R>(String title, String brief, Function<R, String> cell) {}

  private static final List<Heading<ResultRow>> SCORES =
      List.of(
          new Heading<>("Method", null, ResultTable::name),
          new Heading<>(null, "method", row -> row.method() + row.codes()),
          new Heading<>("k", "k", row -> Integer.toString(row.k())),
          new Heading<>("Bytes a row", null, row -> mean(row, "/bytesPerRow", "%,.0f")),
          new Heading<>("Shown to meet the target", null, ResultTable::holds),
          number("kNN accuracy, %", "kNN %", "/knnAccuracy", 100, "%.2f"),
          number("kNN macro F1", "kNN F1", "/knnMacroF1", 1, "%.3f"),
          number("SVM accuracy, %", "SVM %", "/svmAccuracy", 100, "%.2f"),
          number("SVM macro F1", "SVM F1", "/svmMacroF1", 1, "%.3f"),
          number("Ensemble accuracy, %", "ensemble %", "/ensembleAccuracy", 100, "%.2f"),
          number("Recall@10", "recall@10", "/recallAt10", 1, "%.3f"),
          number(null, "distortion", "/distortion/rms", 1, "%.3f"),
          new Heading<>(
              null,
              "seconds",
              row -> text(row.seconds("fit", "project", "knn", "svm", "ensemble"), "%.1f")),
          new Heading<>(null, "bytes", row -> mean(row, "/bytesPerRow", "%.0f")));

  private static final List<Heading<ResultRow>> DETAILS =
      List.of(
          SCORES.get(0),
          SCORES.get(2),
          range(
              "kNN accuracy, 95% interval",
              "/knnInterval/0", "/knnInterval/1", 100, "%.1f to %.1f"),
          range(
              "SVM accuracy, 95% interval",
              "/svmInterval/0", "/svmInterval/1", 100, "%.1f to %.1f"),
          new Heading<>("SVM regParam", null, row -> mean(row, "/svmRegParam", "%.3g")),
          new Heading<>("RMS distortion", null, row -> mean(row, "/distortion/rms", "%.3f")),
          range(
              "Distance ratio, 5% to 95%", "/distortion/p05", "/distortion/p95", 1, "%.2f to %.2f"),
          new Heading<>(
              "Fit and project (s)", null, row -> text(row.seconds("fit", "project"), "%.2f")),
          new Heading<>("kNN (s)", null, row -> mean(row, "/seconds/knn", "%.2f")),
          new Heading<>("SVM (s)", null, row -> mean(row, "/seconds/svm", "%.2f")));

  static ResultTable scores(JsonNode results, boolean brief) {
    List<ResultRow> rows = ResultRow.allOf(results);
    int draws = rows.stream().mapToInt(row -> row.repeats().size()).max().orElse(0);
    int top = results.at("/recommendation/top").asInt(10);
    String hint =
        (results.at("/data/majorityRate").isNumber()
                ? "Macro F1 is a score from 0 to 1 in which every class counts alike. "
                : "")
            + format(
                "Recall@%d is the share of a row's %<d nearest neighbours that are still found.",
                top)
            + (draws > 1
                ? format(
                    " These are means of %d draws, with the standard deviation in brackets.", draws)
                : "");
    return of("All results", hint, scores(top), rows, brief, row -> row.isUsedIn(results));
  }

  /** With the recall of so many neighbours. */
  private static List<Heading<ResultRow>> scores(int top) {
    return SCORES.stream()
        .map(
            it ->
                "recall@10".equals(it.brief)
                    ? number("Recall@" + top, "recall@" + top, "/recallAt10", 1, "%.3f")
                    : it)
        .toList();
  }

  static ResultTable details(JsonNode results) {
    return of(
        "Intervals, penalties and times",
        "RMS distortion is the typical relative change of a distance. The times are those of one run, after a warm-up.",
        DETAILS,
        ResultRow.allOf(results),
        false,
        row -> row.isUsedIn(results));
  }

  /** Each class's rows and recall, smallest first, or nothing when the classes are even. */
  static ResultTable classes(JsonNode results, boolean brief) {
    JsonNode counts = results.at("/data/scoredRowsByLabel");
    List<String> labels =
        IteratorUtils.toList(counts.fieldNames()).stream()
            .filter(label -> results.at("/data/uneven").asBoolean())
            .sorted(Comparator.comparingLong(label -> counts.path(label).asLong()))
            .limit(brief ? MOST_CLASSES_PRINTED : counts.size())
            .toList();
    List<Heading<String>> headings = new ArrayList<>();
    headings.add(both("Class", Phrases::printable));
    headings.add(both("Test rows", label -> counts.path(label).asText()));
    for (Classifier classifier : Classifier.values()) {
      for (ResultRow row : ResultRow.allOf(results)) {
        if (row.isBaseline() || row.isNamedIn(results)) {
          JsonNode recalls = row.first().path(classifier.label() + "AccuracyByLabel");
          headings.add(
              both(classifier.title() + ", " + name(row), label -> percent(recalls.path(label))));
        }
      }
    }
    return of(
        "Recall of each class",
        "The classes are uneven, so accuracy can hide the loss of a small one. This is the percentage of each class's test rows that got the right label."
            + (labels.size() < counts.size() ? " The report lists the larger classes too." : ""),
        headings,
        labels,
        brief,
        label -> false);
  }

  /** The smallest k of each projection, or nothing when that was not asked for. */
  static ResultTable search(JsonNode results) {
    JsonNode search = results.path("search");
    List<Heading<JsonNode>> headings =
        List.of(
            both("Method", found -> found.path("method").asText("")),
            both("Smallest k", found -> found.path("k").asText("none found")),
            both(
                "Draws that passed",
                found ->
                    found.hasNonNull("passed")
                        ? found.get("passed") + " of " + search.path("draws").asInt(1)
                        : ""),
            both("Accuracy kept, %", found -> percent(found.path("testShare"))));
    return of(
        "Smallest k of each method",
        "This is the smallest k at which each projection met the target.",
        headings,
        IteratorUtils.toList(search.path("methods").elements()),
        false,
        found -> false);
  }

  /** The measures of one result, each after its brief title. */
  static String line(JsonNode result) {
    ResultRow row = ResultRow.of(result);
    return scores(result.path("top").asInt(10)).stream()
        .skip(3)
        .filter(it -> it.brief != null && !it.cell.apply(row).isEmpty())
        .map(it -> it.brief + " " + it.cell.apply(row))
        .collect(Collectors.joining(", ", "Scored " + name(row) + ", k = " + row.k() + ": ", ""));
  }

  private static <R> ResultTable of(
      String title,
      String hint,
      List<Heading<R>> all,
      List<R> rows,
      boolean brief,
      Predicate<R> chosen) {
    Function<Heading<R>, String> named = heading -> brief ? heading.brief : heading.title;
    List<Heading<R>> headings =
        all.stream()
            .filter(
                it ->
                    named.apply(it) != null
                        && rows.stream().map(it.cell).anyMatch(cell -> !cell.isEmpty()))
            .toList();
    List<List<String>> cells =
        new ArrayList<>(
            rows.isEmpty() ? List.of() : List.of(headings.stream().map(named).toList()));
    rows.forEach(
        row ->
            cells.add(
                headings.stream()
                    .map(it -> StringUtils.defaultIfEmpty(it.cell.apply(row), "-"))
                    .toList()));
    return new ResultTable(title, hint, cells, 1 + ListUtils.indexOf(rows, chosen::test));
  }

  private static String name(ResultRow row) {
    return row.isBaseline() ? "uncompressed" : row.method() + row.codes();
  }

  private static String holds(ResultRow row) {
    long draws = row.repeats().stream().filter(run -> run.path("holds").asBoolean()).count();
    if (!row.first().hasNonNull("holds")) {
      return "";
    }
    return row.repeats().size() > 1
        ? draws + " of " + row.repeats().size()
        : draws == 1 ? "yes" : "no";
  }

  private static <R> Heading<R> both(String title, Function<R, String> cell) {
    return new Heading<>(title, title, cell);
  }

  private static Heading<ResultRow> number(
      String title, String brief, String pointer, double unit, String pattern) {
    return new Heading<>(
        title,
        brief,
        row -> {
          double[] values = row.values(pointer);
          return values.length == 0
              ? ""
              : format(pattern, unit * StatUtils.mean(values))
                  + (values.length == 1
                      ? ""
                      : " (" + format(pattern, unit * Math.sqrt(StatUtils.variance(values))) + ")");
        });
  }

  private static Heading<ResultRow> range(
      String title, String from, String to, double unit, String pattern) {
    return new Heading<>(
        title,
        null,
        row ->
            row.mean(from).isPresent() && row.mean(to).isPresent()
                ? format(
                    pattern, unit * row.mean(from).orElseThrow(), unit * row.mean(to).orElseThrow())
                : "");
  }

  private static String mean(ResultRow row, String pointer, String pattern) {
    return text(row.mean(pointer), pattern);
  }

  private static String text(OptionalDouble value, String pattern) {
    return value.isPresent() ? format(pattern, value.getAsDouble()) : "";
  }

  private static String percent(JsonNode share) {
    return share.isNumber() ? format("%.1f", 100 * share.asDouble()) : "";
  }
}
