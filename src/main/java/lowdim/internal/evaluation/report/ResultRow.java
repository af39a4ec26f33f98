package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.sweep.ResultsJson;

/**
 * The results of one method at one size, one for each seed that was tried. They make a row of the
 * tables and a point of the charts.
 */
record ResultRow(List<JsonNode> repeats) {
  static ResultRow of(JsonNode result) {
    return new ResultRow(List.of(result));
  }

  /** Series in the order of the file, each by ascending size. */
  static List<ResultRow> allOf(JsonNode results) {
    Map<String, ResultRow> rows = new LinkedHashMap<>();
    results
        .path("results")
        .forEach(
            result ->
                rows.computeIfAbsent(of(result).choice(), first -> new ResultRow(new ArrayList<>()))
                    .repeats
                    .add(result));
    List<String> series = rows.values().stream().map(ResultRow::series).toList();
    return rows.values().stream()
        .sorted(
            Comparator.comparingInt((ResultRow row) -> series.indexOf(row.series()))
                .thenComparingInt(ResultRow::k)
                .thenComparingDouble(row -> row.mean("/bytesPerRow").orElse(0)))
        .toList();
  }

  JsonNode first() {
    return repeats.get(0);
  }

  String method() {
    return first().path("method").asText("");
  }

  int k() {
    return first().path("k").asInt();
  }

  /** The size of the codes in words, after a comma, or nothing for a result without codes. */
  String codes() {
    if (first().hasNonNull("bits")) {
      return ", " + CodeSize.ofBits(first().get("bits").asInt());
    }
    return first().hasNonNull("bytes") ? ", " + CodeSize.ofBytes(first().get("bytes").asInt()) : "";
  }

  /** The method and its sizes, which tell it from other rows. A recommendation has them too. */
  String choice() {
    return method()
        + (method().equals(Methods.QUANTIZE.name()) ? "" : Phrases.format(" at k = %,d", k()))
        + codes();
  }

  /**
   * The line that it lies on. That of codes alone runs through their sizes, and any other through
   * k.
   */
  String series() {
    return method()
        + (method().equals(Methods.QUANTIZE.name())
            ? " by " + (first().hasNonNull("bytes") ? "bytes" : "bits")
            : codes());
  }

  boolean isNamedIn(JsonNode results) {
    return choice().equals(of(results.path("recommendation")).choice());
  }

  boolean isUsedIn(JsonNode results) {
    return saysUse(results) && isNamedIn(results);
  }

  static boolean saysUse(JsonNode results) {
    return results.at("/recommendation/verdict").asText().equals(Verdict.USE.label());
  }

  boolean isBaseline() {
    return method().equals(ResultsJson.BASELINE);
  }

  /** The finite values at a JSON pointer, one for each draw that has it. */
  double[] values(String pointer) {
    return repeats.stream()
        .map(repeat -> repeat.at(pointer))
        .filter(JsonNode::isNumber)
        .mapToDouble(JsonNode::asDouble)
        .filter(Double::isFinite)
        .toArray();
  }

  OptionalDouble mean(String pointer) {
    return Arrays.stream(values(pointer)).average();
  }

  /** The mean seconds of those of the steps that were timed. */
  OptionalDouble seconds(String... steps) {
    return Arrays.stream(steps)
        .flatMapToDouble(step -> mean("/seconds/" + step).stream())
        .reduce(Double::sum);
  }
}
