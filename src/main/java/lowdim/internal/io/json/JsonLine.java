package lowdim.internal.io.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.util.stream.IntStream;
import lowdim.internal.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.io.text.VectorText;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/** Reads one line of JSON Lines, and the numbers and vectors in it. */
final class JsonLine {
  private static final String ONE_ON_EACH_LINE =
      "save one object on each line as to_json(orient='records', lines=True) does";

  // Python writes NaN, which must be reported as a value and not as broken JSON.
  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .build();

  private JsonLine() {}

  /** An object. A line that is a bare list becomes one with the field {@code features}. */
  static JsonNode parse(Lines lines, TextEncoding encoding) throws BadValue {
    // A tree takes many times the memory of its text, so its size is checked first.
    if (lines.end() - lines.start() > Limits.COLUMNS
        && (count(lines, ',') > Limits.DENSE_WIDTH || count(lines, ':') > Limits.COLUMNS)) {
      throw new BadValue(
          Phrases.format(
              "it has more than the limit of %,d values or %,d fields",
              Limits.DENSE_WIDTH, Limits.COLUMNS));
    }
    JsonNode node;
    try {
      node = JSON.readTree(encoding.decode(lines.bytes(), lines.start(), lines.end()));
    } catch (JsonProcessingException e) {
      String reason = e.getOriginalMessage().split("[:(\n]", 2)[0].strip();
      throw new BadValue(
          "it is not one whole JSON object (" + Phrases.printable(reason) + ")",
          lines.number() == 1 ? ONE_ON_EACH_LINE : "");
    }
    if (isVector(node) && node.isArray()) {
      return JSON.createObjectNode().set("features", node);
    }
    if (!node.isObject()) {
      throw new BadValue("it is not one JSON object", ONE_ON_EACH_LINE);
    }
    return node;
  }

  /** A list that starts with a number, or an ML vector as Spark writes it. */
  static boolean isVector(JsonNode node) {
    return node.isArray()
        ? node.path(0).isNumber()
        : node.path("type").isInt() && node.path("values").isArray();
  }

  static int size(JsonNode vector) {
    return vector.isArray()
        ? vector.size()
        : vector.path("size").asInt(vector.path("values").size());
  }

  static Vector vector(String name, JsonNode node, int width) throws BadValue {
    String column = BadValue.column(name);
    if (!node.isArray() && !isVector(node)) {
      throw new BadValue(
          column
              + (node.isMissingNode()
                  ? " is missing"
                  : " holds " + Phrases.quoted(node.toString()) + ", not a list of numbers"));
    }
    double[] values = numbers(column, node.isArray() ? node : node.get("values"));
    if (node.path("indices").isArray()) {
      return VectorText.sparse(
          column, size(node), numbers(column, node.get("indices")), values, width);
    }
    if (values.length != width) {
      throw BadValue.wrongWidth(column, values.length, width);
    }
    return Vectors.dense(values);
  }

  /** NaN for anything but a finite number. */
  static double number(JsonNode node) {
    if (node.isNumber()) {
      return Double.isFinite(node.doubleValue()) ? node.doubleValue() : Double.NaN;
    }
    return NumberStyle.LIKELY_POINT.parse(text(node));
  }

  /** Text as it is, and anything else as JSON. */
  static String text(JsonNode node) {
    return node.isContainerNode() ? node.toString() : node.asText();
  }

  private static long count(Lines lines, char mark) {
    return IntStream.range(lines.start(), lines.end())
        .filter(at -> lines.bytes()[at] == mark)
        .count();
  }

  private static double[] numbers(String column, JsonNode list) throws BadValue {
    double[] values = new double[list.size()];
    for (int j = 0; j < values.length; j++) {
      values[j] = number(list.get(j));
      if (Double.isNaN(values[j])) {
        throw BadValue.notANumber("value " + (j + 1) + " of " + column, text(list.get(j)), "");
      }
    }
    return values;
  }
}
