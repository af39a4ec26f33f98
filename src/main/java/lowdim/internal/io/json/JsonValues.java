package lowdim.internal.io.json;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.VectorText;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/** Finds the values inside a row of JSON, and reads numbers and vectors from them. */
final class JsonValues {
  private static final int ITEMS_LOOKED_AT = 16;

  private JsonValues() {}

  /** A missing node if the row has none there. */
  static JsonNode at(JsonNode row, FieldPath path) throws BadValue {
    JsonNode node = row.path(path.column());
    for (String step : path.inner()) {
      int position = node.isArray() ? FieldPath.position(step) : -1;
      node = position >= 0 ? node.path(position) : unwrapped(node, path).path(step);
    }
    return node;
  }

  /** Removes the fields at the end of the path, and the objects that they leave empty. */
  static void remove(JsonNode node, List<String> fields) {
    if (node.isArray()) {
      node.forEach(item -> remove(item, fields));
    } else if (node instanceof ObjectNode object && !fields.isEmpty()) {
      JsonNode inner = object.path(fields.get(0));
      remove(inner, fields.subList(1, fields.size()));
      if (fields.size() == 1 || (inner.isObject() && inner.isEmpty())) {
        object.remove(fields.get(0));
      }
    }
  }

  /** Whether it is a list of lists or of objects. */
  static boolean wraps(JsonNode node) {
    return node.isArray() && node.path(0).isContainerNode();
  }

  /** A list that is mostly numbers, in quotes or not, or an ML vector as Spark writes it. */
  static boolean isVector(JsonNode node) {
    if (!node.isArray()) {
      return node.path("values").isArray()
          && (node.path("type").isIntegralNumber()
              || (node.path("size").isIntegralNumber() && node.path("indices").isArray()));
    }
    int looked = Math.min(node.size(), ITEMS_LOOKED_AT);
    return node.path(0).isNumber()
        || (looked > 1
            && 2
                    * IntStream.range(0, looked)
                        .mapToObj(node::get)
                        .filter(
                            item ->
                                item.isValueNode()
                                    && (item.isNumber()
                                        || item.isBoolean()
                                        || !Double.isNaN(NumberStyle.PLAIN.parse(item.asText()))))
                        .count()
                > looked);
  }

  static int size(JsonNode vector) {
    return vector.isArray()
        ? vector.size()
        : vector.path("indices").isArray()
            ? vector.path("size").asInt()
            : vector.path("values").size();
  }

  static Vector vector(FieldPath path, JsonNode value, int width) throws BadValue {
    String column = BadValue.column(path.name());
    JsonNode node = unwrapped(value, path);
    if (node.isTextual()) {
      return VectorText.parse(column, node.textValue(), width);
    }
    if (node.isMissingNode() || node.isNull() || (node.isArray() && node.isEmpty())) {
      throw BadValue.gap(column + (node.isMissingNode() ? " is missing" : " is empty"), "");
    }
    if (!node.isArray() && !isVector(node)) {
      throw new BadValue(
          column + " holds " + Phrases.quoted(node.toString()) + ", not a list of numbers");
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
      double value = node.doubleValue();
      boolean rounded =
          Math.abs(value) >= WholeNumbers.LIMIT
              && node.isIntegralNumber()
              && WholeNumbers.isRounded(node.asText());
      return Double.isFinite(value) && !rounded ? value : Double.NaN;
    }
    return NumberStyle.LIKELY_POINT.feature(text(node));
  }

  /** Text as it is, and anything else as JSON. */
  static String text(JsonNode node) {
    try {
      return node.isContainerNode() ? JsonLine.JSON.writeValueAsString(node) : node.asText();
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static JsonNode unwrapped(JsonNode value, FieldPath path) throws BadValue {
    JsonNode node = value;
    for (; wraps(node); node = node.get(0)) {
      if (node.size() > 1) {
        throw new BadValue(
            Phrases.format(
                "%s has %,d items where one is expected",
                BadValue.column(path.name()), node.size()),
            FieldPath.PICK_ONE);
      }
    }
    return node;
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
