package lowdim.internal.evaluation.report;

import static lowdim.internal.evaluation.report.HtmlText.escape;
import static lowdim.internal.evaluation.report.HtmlText.format;
import static lowdim.internal.evaluation.report.HtmlText.ifPresent;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Predicate;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Verdict;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.math3.stat.StatUtils;

/** The report's tables, which need no JavaScript. A column without any value is left out. */
final class HtmlTables {
  private static final String UNCONVERGED = "†";

  /** The cell is markup, and empty when the row has no value. */
  private record Heading<R>(String title, Function<R, String> cell) {}

  private HtmlTables() {}

  static String results(List<HtmlRow> rows, JsonNode recommendation) {
    List<Heading<HtmlRow>> headings =
        List.of(
            new Heading<>(
                "Method",
                row -> row.isBaseline() ? "uncompressed" : escape(row.method() + row.codes())),
            new Heading<>("k", row -> format("%,d", row.k())),
            new Heading<>("Bytes a row", row -> number(row, "/bytesPerRow", "%,.0f")),
            new Heading<>("Target shown to hold", HtmlTables::holds),
            new Heading<>("kNN accuracy", row -> accuracy(row, "knn")),
            new Heading<>("kNN macro F1", row -> number(row, "/knnMacroF1", "%.3f")),
            new Heading<>("SVM accuracy", row -> accuracy(row, "svm")),
            new Heading<>("SVM macro F1", row -> number(row, "/svmMacroF1", "%.3f")),
            new Heading<>("Ensemble accuracy", row -> accuracy(row, "ensemble")),
            new Heading<>("Recall@10", row -> percent(row, "/recallAt10")),
            new Heading<>("RMS distortion", row -> number(row, "/distortion/rms", "%.3f")),
            new Heading<>("Distance ratio, 5% to 95%", HtmlTables::percentiles),
            new Heading<>("Fit (s)", row -> number(row, "/seconds/fit", "%.2f")),
            new Heading<>("Project (s)", row -> number(row, "/seconds/project", "%.2f")),
            new Heading<>("kNN (s)", row -> number(row, "/seconds/knn", "%.2f")),
            new Heading<>("SVM (s)", row -> number(row, "/seconds/svm", "%.2f")));
    boolean use = recommendation.path("verdict").asText().equals(Verdict.USE.label());
    return section(
        "All results",
        key(rows),
        table(headings, rows, row -> use && row.isChosenBy(recommendation)));
  }

  private static String holds(HtmlRow row) {
    long draws = row.repeats().stream().filter(run -> run.path("holds").asBoolean()).count();
    return row.repeats().size() == 1 || !row.repeats().get(0).hasNonNull("holds")
        ? yesOrNo(row.repeats().get(0).path("holds"))
        : draws + " of " + row.repeats().size();
  }

  /** Each class's rows and recall, smallest first, or nothing when the classes are even. */
  static String classes(JsonNode data, List<HtmlRow> rows, JsonNode recommendation) {
    if (!data.path("uneven").asBoolean()) {
      return "";
    }
    JsonNode counts = data.path("scoredRowsByLabel");
    List<String> labels = IteratorUtils.toList(counts.fieldNames());
    labels.sort(Comparator.comparingLong(label -> counts.path(label).asLong()));
    List<Heading<String>> headings = new ArrayList<>();
    headings.add(new Heading<>("Class", HtmlText::escape));
    headings.add(new Heading<>("Test rows", label -> ifPresent(counts.path(label), "%s")));
    for (Classifier classifier : Classifier.values()) {
      for (HtmlRow row : rows) {
        if (row.isBaseline() || row.isChosenBy(recommendation)) {
          JsonNode recalls = row.repeats().get(0).path(classifier.label() + "AccuracyByLabel");
          String name =
              row.isBaseline()
                  ? "uncompressed"
                  : escape(row.method() + row.codes()) + format(", k = %,d", row.k());
          headings.add(
              new Heading<>(classifier.title() + ": " + name, label -> share(recalls.path(label))));
        }
      }
    }
    return section(
        "Recall of each class",
        "The classes are uneven, so accuracy can hide the loss of a small one. This is the share of each class's test rows that were classified rightly.",
        table(headings, labels, label -> false));
  }

  /** The outcome of {@code --target-accuracy}, or nothing when there was no search. */
  static String search(JsonNode search) {
    List<JsonNode> methods = new ArrayList<>();
    search.path("methods").forEach(methods::add);
    String ofDraws = ifPresent(search.path("draws"), " of %s");
    List<Heading<JsonNode>> headings =
        List.of(
            new Heading<>("Method", method -> ifPresent(method.path("method"), "%s")),
            new Heading<>(
                "Smallest k",
                method ->
                    method.hasNonNull("k") ? ifPresent(method.path("k"), "%s") : "none found"),
            new Heading<>(
                "Draws that passed", method -> ifPresent(method.path("passed"), "%s" + ofDraws)),
            new Heading<>("Share kept on the test rows", method -> share(method.path("testShare"))),
            new Heading<>("Confirmed", method -> yesOrNo(method.path("confirmed"))));
    String hint =
        format(
            "The smallest k that kept the target share of the uncompressed %saccuracy on validation rows, checked afterwards on the test rows.",
            ifPresent(search.path("classifier"), "%s ")
                .replace("knn", "kNN")
                .replace("svm", "SVM"));
    String target = share(search.path("targetAccuracy"));
    return section(
        "Smallest k for " + (target.isEmpty() ? "the target" : target + " of the") + " accuracy",
        hint,
        table(headings, methods, method -> false));
  }

  private static String key(List<HtmlRow> rows) {
    List<String> sentences = new ArrayList<>();
    int draws = rows.stream().mapToInt(row -> row.repeats().size()).max().orElse(0);
    if (draws > 1) {
      sentences.add(format("Means of up to %d draws, ± their standard deviation.", draws));
    }
    if (rows.stream().anyMatch(row -> !(interval(row, "knn") + interval(row, "svm")).isEmpty())) {
      sentences.add("Under an accuracy is its 95% confidence interval for this many test rows.");
    }
    if (rows.stream().anyMatch(row -> row.mean("/distortion/rms").isPresent())) {
      sentences.add("RMS distortion is the typical relative change of a distance.");
    }
    if (rows.stream().anyMatch(row -> !converged(row, "svm"))) {
      sentences.add(UNCONVERGED + " The SVM stopped before it converged.");
    }
    return String.join(" ", sentences);
  }

  private static String section(String title, String hint, String table) {
    return table.isEmpty()
        ? ""
        : format("<section><h2>%s</h2><p class=\"hint\">%s</p>%s</section>\n", title, hint, table);
  }

  private static <R> String table(List<Heading<R>> all, List<R> rows, Predicate<R> recommended) {
    if (rows.isEmpty()) {
      return "";
    }
    List<Heading<R>> headings =
        all.stream()
            .filter(heading -> rows.stream().map(heading.cell).anyMatch(cell -> !cell.isEmpty()))
            .toList();
    StringBuilder table =
        new StringBuilder("<div class=\"scroll\" tabindex=\"0\"><table><thead><tr>");
    headings.forEach(heading -> table.append("<th scope=\"col\">" + heading.title + "</th>"));
    table.append("</tr></thead><tbody>\n");
    for (R row : rows) {
      table.append(recommended.test(row) ? "<tr class=\"recommended\">" : "<tr>");
      for (Heading<R> heading : headings) {
        String cell = heading.cell.apply(row);
        table.append("<td>" + (cell.isEmpty() ? "–" : cell) + "</td>");
      }
      table.append("</tr>\n");
    }
    return table.append("</tbody></table></div>").toString();
  }

  private static String accuracy(HtmlRow row, String classifier) {
    return percent(row, "/" + classifier + "Accuracy")
        + (converged(row, classifier) ? "" : UNCONVERGED)
        + interval(row, classifier);
  }

  private static boolean converged(HtmlRow row, String classifier) {
    return row.repeats().stream()
        .allMatch(run -> run.path(classifier + "Converged").asBoolean(true));
  }

  private static String interval(HtmlRow row, String classifier) {
    String ends = "/" + classifier + "Interval/";
    return range(row, ends + 0, ends + 1, 100, "<small>%.1f to %.1f</small>");
  }

  private static String percentiles(HtmlRow row) {
    return range(row, "/distortion/p05", "/distortion/p95", 1, "%.2f to %.2f");
  }

  private static String range(HtmlRow row, String from, String to, double unit, String format) {
    OptionalDouble low = row.mean(from);
    OptionalDouble high = row.mean(to);
    return low.isPresent() && high.isPresent()
        ? format(format, unit * low.getAsDouble(), unit * high.getAsDouble())
        : "";
  }

  private static String percent(HtmlRow row, String pointer) {
    double[] values = row.values(pointer);
    if (values.length == 0) {
      return "";
    }
    return format("%.1f%%", 100 * StatUtils.mean(values))
        + (values.length == 1
            ? ""
            : format(" ± %.1f", 100 * Math.sqrt(StatUtils.variance(values))));
  }

  private static String number(HtmlRow row, String pointer, String format) {
    OptionalDouble mean = row.mean(pointer);
    return mean.isPresent() ? format(format, mean.getAsDouble()) : "";
  }

  private static String share(JsonNode value) {
    return value.isNumber() ? format("%.1f%%", 100 * value.asDouble()) : "";
  }

  private static String yesOrNo(JsonNode value) {
    if (!value.isBoolean()) {
      return "";
    }
    return value.asBoolean() ? "yes" : "no";
  }
}
