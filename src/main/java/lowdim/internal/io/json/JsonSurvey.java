package lowdim.internal.io.json;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.IdColumns;
import lowdim.internal.io.text.Lookalike;
import lowdim.internal.io.text.VectorText;
import lowdim.internal.io.text.VectorVote;
import org.apache.commons.lang3.SerializationUtils;

/**
 * The fields of some rows, nested ones too, in the order of their first appearance. The first rows
 * of Parquet and of tables are also surveyed as JSON, so that all formats find the same vectors.
 */
public final class JsonSurvey implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Objects may have a key for each word. Beyond this many, only lists are still noted. */
  private static final int MOST_NESTED = 10_000;

  private static final int DEEPEST = 32;
  private static final int FEWEST_BOXES = 5;

  private final LinkedHashMap<FieldPath, JsonField> columns = new LinkedHashMap<>();

  private final LinkedHashMap<FieldPath, JsonField> nested = new LinkedHashMap<>();
  private final HashMap<String, List<FieldPath>> asked = new HashMap<>();
  private long rows;
  private boolean sawListOfRows;
  private boolean startsWithColumns;

  /**
   * @param asked paths to look at besides those that are found
   */
  public JsonSurvey(List<FieldPath> asked) {
    this.asked.putAll(asked.stream().collect(Collectors.groupingBy(FieldPath::column)));
  }

  /** Adds a row, which is a JSON object. Text that is none adds nothing. */
  public void add(String row) {
    try {
      add(JsonLine.JSON.readTree(row));
    } catch (JsonProcessingException beyondJacksonsLimits) {
      rows++;
    }
  }

  public void add(JsonNode row) {
    if (rows++ == 0) {
      List<Integer> lengths =
          row.properties().stream()
              .map(Map.Entry::getValue)
              .filter(value -> value.isArray() && value.size() > 1)
              .map(JsonNode::size)
              .toList();
      startsWithColumns = new HashSet<>(lengths).size() < lengths.size();
    }
    for (Map.Entry<String, JsonNode> entry : row.properties()) {
      FieldPath path = FieldPath.of(entry.getKey());
      JsonField field = columns.computeIfAbsent(path, any -> new JsonField(path.name()));
      field.add(entry.getValue());
      look(field, path, entry.getValue(), null, 0);
      for (FieldPath wanted : asked.getOrDefault(entry.getKey(), List.of())) {
        try {
          JsonNode value = JsonValues.at(row, wanted);
          if (!value.isMissingNode()) {
            note(wanted, value, null, 0);
          }
        } catch (BadValue several) {
          // The reader will say so of this row.
        }
      }
    }
  }

  /** For the way from a task to the driver, on which Kryo would fail at the records in it. */
  public byte[] toBytes() {
    return SerializationUtils.serialize(this);
  }

  /** Adds what {@link #toBytes} gave for later rows. */
  public void merge(byte[] later) {
    // The library's own reader would look for lowdim's classes in Spark's class loader.
    try (ObjectInputStream stored = new ObjectInputStream(new ByteArrayInputStream(later))) {
      merge((JsonSurvey) stored.readObject());
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(
          "The driver and an executor run different versions of lowdim", e);
    }
  }

  private void merge(JsonSurvey later) {
    later.columns.forEach((path, field) -> columns.merge(path, field, JsonField::merge));
    later.nested.forEach((path, field) -> nested.merge(path, field, JsonField::merge));
    rows += later.rows;
    sawListOfRows |= later.sawListOfRows;
    startsWithColumns |= later.startsWithColumns;
  }

  /** The columns, and then the fields inside them. */
  public List<FieldPath> paths() {
    return Stream.concat(columns.keySet().stream(), nested.keySet().stream()).toList();
  }

  /** Empty if it neither holds vectors nor looks so. */
  public Optional<ColumnFacts> vectorsAt(FieldPath path) {
    return Optional.ofNullable(field(path))
        .orElseGet(() -> new JsonField(path.name()))
        .vote
        .verdict(path);
  }

  public boolean hasVectorsAt(FieldPath path) {
    return hasValuesAt(path) && vectorsAt(path).isPresent();
  }

  public boolean hasValuesAt(FieldPath path) {
    return field(path) != null && field(path).vote.votes() > 0;
  }

  /** The kind of a scalar column, by its type and the numbers that were seen. */
  public ColumnKind kindAt(FieldPath path, ColumnKind byType) {
    return field(path) == null
        ? byType
        : IdColumns.kind(path.name(), byType, field(path).firstNumbers);
  }

  JsonField field(FieldPath path) {
    return (path.isNested() ? nested : columns).get(path);
  }

  int columnCount() {
    return columns.size();
  }

  long rows() {
    return rows;
  }

  /** Whether a first row has lists of one length, as a table has that was saved by columns. */
  boolean startsWithColumns() {
    return startsWithColumns;
  }

  boolean sawListOfRows() {
    return sawListOfRows;
  }

  /**
   * Votes on a value, and notes the fields inside it.
   *
   * @param several the spelling that picks the first item of the lists around it, if one has more
   * @param items how many such items there are
   * @return whether the value is or holds a vector
   */
  private boolean look(
      JsonField field, FieldPath path, JsonNode value, String several, long items) {
    JsonNode node = value;
    String pick = several;
    long count = Math.max(1, items);
    for (; JsonValues.wraps(node); node = node.get(0)) {
      if (node.size() > 1) {
        pick = (pick == null ? path.name() : pick) + "[0]";
        count = Math.min(Integer.MAX_VALUE, count * node.size());
        sawListOfRows = true;
      }
    }
    VectorVote vote = field.vote;
    if (JsonValues.isVector(node)) {
      if (pick != null && vote.isOpen()) {
        vote.addSeveral(
            Lookalike.ofSeveral(
                (int) Math.min(Integer.MAX_VALUE, count * JsonValues.size(node)), pick));
      } else if (vote.isOpen()) {
        boolean plain =
            !path.isNested()
                && !JsonValues.wraps(value)
                && (node.isObject() || node.path(0).isNumber());
        vote.addVector(JsonValues.size(node), !plain);
      }
      return true;
    }
    if (count >= FEWEST_BOXES
        && node.isObject()
        && node.size() == 1
        && node.elements().next().asText().matches("-?\\d*+\\.\\d++([eE].*)?")) {
      if (vote.isOpen()) {
        vote.add(Lookalike.ofBoxes((int) count));
      }
      return true;
    }
    boolean entries = areEntries(node);
    boolean inside = false;
    if (!entries && path.steps().size() < DEEPEST) {
      for (Map.Entry<String, JsonNode> entry : node.properties()) {
        inside |=
            note(
                path.then(entry.getKey()),
                entry.getValue(),
                pick == null ? null : pick + "." + entry.getKey(),
                count);
      }
    }
    if (!vote.isOpen() || node.isNull()) {
      return inside;
    }
    if (entries) {
      vote.add(Lookalike.ofEntries(node.has("values") ? node.get("values").size() : node.size()));
    } else if (node.isTextual()) {
      vote.addText(node.textValue());
      return VectorText.isVector(node.textValue());
    } else if (node.isContainerNode() && !inside && ColumnFacts.isVectorName(path.name())) {
      vote.addUnread(value.toString());
    } else {
      vote.addOther();
    }
    return inside;
  }

  private boolean note(FieldPath path, JsonNode value, String several, long items) {
    if (!nested.containsKey(path)
        && nested.size() >= (JsonValues.isVector(value) ? 2 : 1) * MOST_NESTED) {
      return false;
    }
    // An object stands for the fields inside it, unless it is a vector or looks like one.
    JsonNode first = value;
    while (JsonValues.wraps(first)) {
      first = first.get(0);
    }
    boolean holder =
        first.isObject() && !first.isEmpty() && !JsonValues.isVector(first) && !areEntries(first);
    JsonField field =
        holder
            ? new JsonField(path.name())
            : nested.computeIfAbsent(path, any -> new JsonField(path.name()));
    field.add(value);
    boolean vectors = look(field, path, value, several, items);
    if (holder
        && field.vote.verdict(path).isPresent()
        && !(nested.containsKey(path) && !nested.get(path).vote.isOpen())) {
      nested.merge(path, field, JsonField::merge);
    }
    return vectors;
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
}
