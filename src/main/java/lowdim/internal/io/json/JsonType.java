package lowdim.internal.io.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import lowdim.internal.core.WholeNumbers;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Infers the Spark type that holds all the values of one JSON field exactly, or else falls back to
 * a string.
 */
final class JsonType implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Objects with more keys than this have them as data. */
  private static final int MOST_KEYS = 1000;

  private enum Kind {
    TEXT,
    TRUTH,
    WHOLE,
    BEYOND_DOUBLE,
    DECIMAL,
    LIST,
    OBJECT
  }

  private final EnumSet<Kind> kinds = EnumSet.noneOf(Kind.class);
  private final LinkedHashMap<String, JsonType> fields = new LinkedHashMap<>();

  /** Null before the first list. */
  private JsonType items;

  void add(JsonNode value) {
    if (value.isIntegralNumber()) {
      boolean large = Math.abs(value.doubleValue()) >= WholeNumbers.LIMIT;
      kinds.add(!value.canConvertToLong() ? Kind.TEXT : large ? Kind.BEYOND_DOUBLE : Kind.WHOLE);
    } else if (value.isArray()) {
      kinds.add(Kind.LIST);
      value.forEach(items()::add);
    } else if (value.isObject()) {
      kinds.add(Kind.OBJECT);
      value.properties().forEach(entry -> field(entry.getKey()).add(entry.getValue()));
    } else if (!value.isNull()) {
      kinds.add(value.isNumber() ? Kind.DECIMAL : value.isBoolean() ? Kind.TRUTH : Kind.TEXT);
    }
  }

  void merge(JsonType later) {
    kinds.addAll(later.kinds);
    later.fields.forEach((key, type) -> field(key).merge(type));
    if (later.items != null) {
      items().merge(later.items);
    }
  }

  private JsonType items() {
    items = Objects.requireNonNullElseGet(items, JsonType::new);
    return items;
  }

  private JsonType field(String key) {
    return fields.size() > MOST_KEYS
        ? new JsonType()
        : fields.computeIfAbsent(key, any -> new JsonType());
  }

  DataType type() {
    return without(List.of());
  }

  /** The type of the values after {@link JsonValues#remove}. */
  DataType without(List<String> path) {
    if (kinds.equals(EnumSet.of(Kind.LIST))) {
      return DataTypes.createArrayType(items.without(path));
    }
    if (kinds.equals(EnumSet.of(Kind.OBJECT))) {
      return struct(path);
    }
    if (kinds.equals(EnumSet.of(Kind.TRUTH))) {
      return DataTypes.BooleanType;
    }
    if (!kinds.isEmpty() && EnumSet.of(Kind.WHOLE, Kind.BEYOND_DOUBLE).containsAll(kinds)) {
      return DataTypes.LongType;
    }
    return !kinds.isEmpty() && EnumSet.of(Kind.WHOLE, Kind.DECIMAL).containsAll(kinds)
        ? DataTypes.DoubleType
        : DataTypes.StringType;
  }

  private DataType struct(List<String> path) {
    List<StructField> kept = new ArrayList<>();
    fields.forEach(
        (key, type) -> {
          boolean onPath = !path.isEmpty() && path.get(0).equals(key);
          if (!onPath || !type.isEmptiedBy(path.subList(1, path.size()))) {
            kept.add(
                DataTypes.createStructField(
                    key, type.without(onPath ? path.subList(1, path.size()) : List.of()), true));
          }
        });
    // Spark takes names that differ only by case for one.
    long names =
        kept.stream().map(field -> field.name().toLowerCase(Locale.ROOT)).distinct().count();
    return kept.isEmpty() || fields.size() > MOST_KEYS || names < kept.size()
        ? DataTypes.StringType
        : DataTypes.createStructType(kept);
  }

  private boolean isEmptiedBy(List<String> path) {
    return path.isEmpty()
        || (fields.keySet().equals(Set.of(path.get(0)))
            && fields.get(path.get(0)).isEmptiedBy(path.subList(1, path.size())));
  }
}
