package lowdim.internal.io.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.text.Lines;

/** Reads one line of JSON Lines. */
final class JsonLine {
  private static final String ONE_ON_EACH_LINE =
      "save one object on each line as to_json(orient='records', lines=True) does";

  // Python writes NaN, which must be reported as a value and not as broken JSON.
  static final ObjectMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .disable(JsonWriteFeature.WRITE_NAN_AS_STRINGS)
          .enable(JsonParser.Feature.USE_FAST_DOUBLE_PARSER)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .build();

  private JsonLine() {}

  /** An object. A line that is a bare list becomes one with the field {@code features}. */
  static JsonNode parse(Lines lines) throws BadValue {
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
      node = JSON.readTree(lines.text());
    } catch (JsonProcessingException e) {

      throw new BadValue(
          "it is not one whole JSON object (" + reason(e) + ")",
          lines.number() == 1 ? ONE_ON_EACH_LINE : "");
    }
    return asRow(node);
  }

  static JsonNode asRow(JsonNode node) throws BadValue {
    if (node.isArray() && (node.path(0).isArray() || JsonValues.isVector(node))) {
      return JSON.createObjectNode().set("features", node);
    }
    if (!node.isObject()) {
      throw new BadValue("it is not one JSON object", ONE_ON_EACH_LINE);
    }
    return node;
  }

  static String reason(JsonProcessingException fault) {
    return Phrases.printable(fault.getOriginalMessage().split("[:(\n]", 2)[0].strip());
  }

  private static long count(Lines lines, char mark) {
    return IntStream.range(lines.start(), lines.end())
        .filter(at -> lines.bytes()[at] == mark)
        .count();
  }
}
