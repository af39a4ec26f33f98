package lowdim.internal.evaluation.report;

import static lowdim.internal.evaluation.report.HtmlText.ifPresent;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.scoring.Verdict;

/** report.html: the results of {@code lowdim evaluate} as one page that needs no network. */
public final class HtmlReport {
  private static final String ECHARTS =
      "/META-INF/resources/webjars/echarts/5.3.1/dist/echarts.common.min.js";
  private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

  private HtmlReport() {}

  /** The page for the content of results.json, in which any value may be null or absent. */
  public static String render(JsonNode results) {
    List<HtmlRow> rows = HtmlRow.allOf(results);
    JsonNode recommendation = results.path("recommendation");
    Map<String, String> slots =
        Map.of(
            "title", "lowdim report" + ifPresent(results.at("/data/input"), ": %s"),
            "data", data(results.path("data")),
            "recommendation", recommendation(recommendation, results.path("notes")),
            "tables",
                HtmlTables.search(results.path("search"))
                    + HtmlTables.results(rows, recommendation)
                    + HtmlTables.classes(results.path("data"), rows, recommendation),
            "footer", footer(results),
            "series", HtmlSeries.json(rows),
            "style", resource("report.css"),
            "script", resource("report.js"),
            "echarts", resource(ECHARTS));
    // In one pass, so that a file name that looks like a slot stays as it is.
    return SLOT.matcher(resource("report.html"))
        .replaceAll(slot -> Matcher.quoteReplacement(slots.get(slot.group(1))));
  }

  private static String data(JsonNode data) {
    return facts(
            ifPresent(data.path("input"), "<strong>%s</strong>"),
            ifPresent(data.path("test"), "tested on %s"))
        + facts(
            ifPresent(data.path("dimensions"), "%s features"),
            ifPresent(data.path("classes"), "%s classes"),
            ifPresent(data.path("trainRows"), "%s training rows"),
            ifPresent(data.path("testRows"), "%s test rows"),
            data.path("scoredRows").asLong() == data.path("testRows").asLong()
                ? ""
                : ifPresent(data.path("scoredRows"), "%s of them scored"),
            data.path("majorityRate").isNumber()
                ? HtmlText.format(
                    "majority rate %.1f%%", 100 * data.path("majorityRate").asDouble())
                : "");
  }

  /** Only what is to be used gets its name in the heading, and its command. */
  private static String recommendation(JsonNode recommendation, JsonNode notes) {
    String verdict = recommendation.path("verdict").asText("");
    boolean use = verdict.equals(Verdict.USE.label());
    String choice =
        ifPresent(recommendation.path("method"), " %s")
            + (recommendation.path("method").asText().equals(Methods.QUANTIZE.name())
                ? ""
                : ifPresent(recommendation.path("k"), " at k = %s"))
            + HtmlRow.codes(recommendation);
    StringBuilder caveats = new StringBuilder();
    for (JsonNode list : List.of(recommendation.path("caveats"), notes)) {
      list.forEach(item -> caveats.append(ifPresent(item, "<li>%s</li>")));
    }
    String body =
        ifPresent(recommendation.path("text"), "<p>%s</p>")
            + (caveats.isEmpty() ? "" : "<ul>" + caveats + "</ul>")
            + (use ? ifPresent(recommendation.path("command"), "<pre>%s</pre>") : "");
    return verdict.isEmpty() && body.isEmpty()
        ? ""
        : HtmlText.format(
            "<section class=\"recommendation%s\"><h2>Verdict%s%s</h2>%s</section>\n",
            use ? "" : " withheld",
            ifPresent(recommendation.path("verdict"), ": %s"),
            use ? choice : "",
            body);
  }

  private static String footer(JsonNode results) {
    return "<footer>"
        + ifPresent(
            results.path("command"), "<h2>The command that made this report</h2><pre>%s</pre>")
        + facts(
            ifPresent(results.path("lowdimVersion"), "lowdim %s"),
            ifPresent(results.path("kernel"), "kernel: %s"),
            ifPresent(results.path("metric"), "metric: %s"),
            ifPresent(results.path("folds"), "folds: %s"),
            ifPresent(results.path("neighbors"), "neighbours that vote: %s"),
            "charts by Apache ECharts")
        + "</footer>";
  }

  private static String facts(String... facts) {
    return Arrays.stream(facts)
        .filter(fact -> !fact.isEmpty())
        .collect(Collectors.joining(" · ", "<p class=\"hint\">", "</p>"));
  }

  private static String resource(String name) {
    try (InputStream in = HtmlReport.class.getResourceAsStream(name)) {
      Objects.requireNonNull(in, () -> name + " is not on the class path");
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
