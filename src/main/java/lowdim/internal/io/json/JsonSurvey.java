package lowdim.internal.io.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.text.FirstValues;
import lowdim.internal.io.text.NumberStyle;
import org.apache.commons.lang3.SerializationUtils;

/**
 * Collects the fields of JSON rows, nested ones too, and what each holds, in the order of their
 * first appearance.
 */
final class JsonSurvey implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Objects may have a key for each word. Beyond this many fields, only lists are still noted. */
  private static final int MOST_NESTED = 10_000;

  private final LinkedHashMap<FieldPath, Field> columns = new LinkedHashMap<>();
  private final LinkedHashMap<FieldPath, Field> nested = new LinkedHashMap<>();
  private final ArrayList<FieldPath> asked;
  long rows;

  /** Whether the first row has a list of rows or columns of one length, as a whole table does. */
  boolean startsWithTable;

  /** What one field holds over many rows. */
  private static final class Field implements Serializable {
    private static final long serialVersionUID = 1L;

    final JsonType type = new JsonType();
    final ArrayList<Integer> first = new ArrayList<>();
    long numbers;
    long quotedNumbers;
    long others;
    boolean fractions;
    boolean lists;
    boolean misshapen;

    void add(FieldPath path, JsonNode value, JsonNode item) {
      type.add(value);
      if (value.isNumber() || value.isBoolean()) {
        numbers++;
        fractions |= value.doubleValue() != Math.rint(value.doubleValue());
      } else if (value.isTextual() && !Double.isNaN(NumberStyle.PLAIN.parse(value.textValue()))) {
        quotedNumbers++;
      } else if (!value.isNull()) {
        others++;
        if (first.size() < FirstValues.MOST) {
          look(ColumnFacts.isVectorName(path.name()), value, item);
        }
      }
    }

    private void look(boolean named, JsonNode value, JsonNode item) {
      if (JsonValues.isVector(item)) {
        lists = true;
        first.add(JsonValues.size(item));
      } else if (item.isTextual()) {
        Optional.ofNullable(FirstValues.summary(item.textValue(), named)).ifPresent(first::add);
      } else if (!item.isEmpty()) {
        misshapen |=
            areEntries(item)
                || (value.isArray()
                    && value.size() > 1
                    && item.size() == 1
                    && !Double.isNaN(JsonValues.number(item.elements().next())));
        first.add(FirstValues.OTHER);
      }
    }

    Field merge(Field later) {
      type.merge(later.type);
      later.first.stream().limit(FirstValues.MOST - first.size()).forEach(first::add);
      numbers += later.numbers;
      quotedNumbers += later.quotedNumbers;
      others += later.others;
      fractions |= later.fractions;
      lists |= later.lists;
      misshapen |= later.misshapen;
      return this;
    }

    /**
     * A field that is half numbers is numeric, so that a typing error is reported and not hidden.
     */
    ColumnFacts facts(FieldPath path, boolean allQuoted) {
      long numeric = numbers + (allQuoted ? quotedNumbers : 0);
      if (numeric > 0 && 2 * numeric >= numbers + quotedNumbers + others) {
        return ColumnFacts.of(path, fractions ? ColumnKind.NUMBER : ColumnKind.WHOLE_NUMBER, 0);
      }
      if (lists) {
        return ColumnFacts.of(path, ColumnKind.VECTOR, Majority.of(first));
      }
      return misshapen ? ColumnFacts.misshapen(path) : FirstValues.facts(path, first);
    }
  }

  /**
   * @param asked paths to look at besides those that are found
   */
  JsonSurvey(List<FieldPath> asked) {
    this.asked = new ArrayList<>(asked);
  }

  void add(JsonNode row) {
    if (rows++ == 0) {
      Set<Integer> lengths = new HashSet<>();
      row.forEach(
          value ->
              startsWithTable |=
                  value.size() > 1 && (JsonValues.wraps(value) || !lengths.add(value.size())));
    }
    row.properties().forEach(entry -> note(FieldPath.of(entry.getKey()), entry.getValue()));
    for (FieldPath path : asked) {
      try {
        Optional.of(JsonValues.at(row, path))
            .filter(value -> !value.isMissingNode())
            .ifPresent(value -> note(path, value));
      } catch (BadValue several) {
        // The reader will say so of this row.
      }
    }
  }

  /** A nested object stands for the fields inside it, unless it is a vector or looks like one. */
  private void note(FieldPath path, JsonNode value) {
    JsonNode item = value;
    while (JsonValues.wraps(item)) {
      item = item.get(0);
    }
    boolean holder =
        item.isObject() && !item.isEmpty() && !JsonValues.isVector(item) && !areEntries(item);
    if (!path.isNested()
        || (!holder
            && (nested.containsKey(path)
                || nested.size() < (value.isArray() ? 2 : 1) * MOST_NESTED))) {
      (path.isNested() ? nested : columns)
          .computeIfAbsent(path, any -> new Field())
          .add(path, value, item);
    }
    if (holder) {
      item.properties().forEach(entry -> note(path.then(entry.getKey()), entry.getValue()));
    }
  }

  /** A sparse vector without a width: two lists, or numbers under keys that are numbers. */
  private static boolean areEntries(JsonNode node) {
    return (node.path("indices").isArray() && node.path("values").isArray())
        || (node.isObject()
            && node.size() > 1
            && node.properties().stream()
                .allMatch(
                    entry ->
                        entry.getValue().isNumber() && FieldPath.position(entry.getKey()) >= 0));
  }

  /** For the way from a task to the driver, on which Kryo would fail at the records in it. */
  byte[] toBytes() {
    return SerializationUtils.serialize(this);
  }

  /** Adds what {@link #toBytes} gave for later rows. */
  void merge(byte[] bytes) {
    // The library's own reader would look for lowdim's classes in Spark's class loader.
    try (ObjectInputStream stored = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      JsonSurvey later = (JsonSurvey) stored.readObject();
      later.columns.forEach((path, field) -> columns.merge(path, field, Field::merge));
      later.nested.forEach((path, field) -> nested.merge(path, field, Field::merge));
      rows += later.rows;
      startsWithTable |= later.startsWithTable;
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(
          "The driver and an executor run different versions of lowdim", e);
    }
  }

  /**
   * The columns, and then the fields inside them. Numbers in quotes count if no column has others.
   */
  List<ColumnFacts> facts() {
    boolean allQuoted =
        columns.values().stream().noneMatch(field -> field.numbers > 0 || field.lists);
    return Stream.concat(columns.entrySet().stream(), nested.entrySet().stream())
        .map(entry -> entry.getValue().facts(entry.getKey(), allQuoted))
        .toList();
  }

  JsonType typeAt(FieldPath path) {
    return (path.isNested() ? nested : columns).get(path).type;
  }

  int columnCount() {
    return columns.size();
  }
}
