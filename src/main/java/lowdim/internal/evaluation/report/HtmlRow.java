package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.CodeSize;

/**
 * The repeats of one method at one size: a row of the report's table, and a point of its charts.
 */
record HtmlRow(String method, int k, List<JsonNode> repeats) {
  /** Series in the order of the file, each by ascending size. */
  static List<HtmlRow> allOf(JsonNode results) {
    Map<String, Map<List<Object>, List<JsonNode>>> series = new LinkedHashMap<>();
    for (JsonNode result : results.path("results")) {
      series
          .computeIfAbsent(series(result), unused -> new LinkedHashMap<>())
          .computeIfAbsent(choice(result), unused -> new ArrayList<>())
          .add(result);
    }
    return series.values().stream()
        .flatMap(
            sizes ->
                sizes.values().stream()
                    .map(
                        runs ->
                            new HtmlRow(
                                runs.get(0).path("method").asText(""),
                                runs.get(0).path("k").asInt(),
                                runs))
                    .sorted(
                        Comparator.comparingInt(HtmlRow::k)
                            .thenComparingDouble(row -> row.mean("/bytesPerRow").orElse(0))))
        .toList();
  }

  /** What tells one row from another, in a result or in the recommendation. */
  private static List<Object> choice(JsonNode result) {
    return List.of(
        result.path("method").asText(""),
        result.path("k").asInt(),
        result.path("bits").asInt(),
        result.path("bytes").asInt());
  }

  /** The size of the codes in words, after a comma, or nothing for a result without codes. */
  static String codes(JsonNode result) {
    return result.hasNonNull("bits") || result.hasNonNull("bytes")
        ? ", "
            + (result.hasNonNull("bits")
                ? CodeSize.ofBits(result.path("bits").asInt())
                : CodeSize.ofBytes(result.path("bytes").asInt()))
        : "";
  }

  /**
   * The line that it lies on. That of codes alone runs through their sizes, and any other through
   * k.
   */
  private static String series(JsonNode result) {
    String method = result.path("method").asText("");
    if (!method.equals(Methods.QUANTIZE.name())) {
      return method + codes(result);
    }
    return method + (result.hasNonNull("bytes") ? " by bytes" : " by bits");
  }

  String series() {
    return series(repeats.get(0));
  }

  String codes() {
    return codes(repeats.get(0));
  }

  boolean isChosenBy(JsonNode recommendation) {
    return choice(repeats.get(0)).equals(choice(recommendation));
  }

  boolean isBaseline() {
    return method.equals("none");
  }

  /**
   * Whether its distances are on the input's scale, so that their ratios can be charted against k.
   */
  boolean keepsScale() {
    return !isBaseline() && codes().isEmpty() && repeats.get(0).path("keepsScale").asBoolean(true);
  }

  /** The finite values at a JSON pointer, one for each repeat that has it. */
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

  /** The mean seconds to fit and to project, when either is known. */
  OptionalDouble compressionSeconds() {
    return DoubleStream.concat(mean("/seconds/fit").stream(), mean("/seconds/project").stream())
        .reduce(Double::sum);
  }
}
