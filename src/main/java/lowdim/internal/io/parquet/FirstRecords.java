package lowdim.internal.io.parquet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Half;
import lowdim.internal.ml.storage.Storage;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.Type;

/**
 * The first values of a Parquet column as JSON, read by the driver page by page. A Spark job would
 * read a whole row group for them.
 */
public final class FirstRecords {
  private static final JsonNodeFactory JSON = JsonNodeFactory.instance;
  private static final int ENOUGH_VALUES = 1 << 20;

  private long values;

  private FirstRecords() {}

  /**
   * Gives up to that many rows for each column, each an object of one field. Large values make them
   * fewer.
   */
  public static void of(
      Storage storage,
      List<Footer> parts,
      List<String> columns,
      int count,
      Consumer<JsonNode> use) {
    FirstRecords reader = new FirstRecords();
    long left = count;
    for (int p = 0; p < parts.size() && left > 0; p++) {
      try (ParquetFile file = new ParquetFile(storage, parts.get(p).file)) {
        for (int group = 0; group < parts.get(p).groupRows.length && left > 0; group++) {
          long rows = Math.min(left, file.rowsIn(group));
          for (String column : rows == 0 ? List.<String>of() : columns) {
            RecordReader<Group> records = file.records(group, column);
            reader.values = 0;
            for (int row = 0; row < rows && reader.values < ENOUGH_VALUES; row++) {
              use.accept(reader.object(records.read()));
            }
          }
          left -= rows;
        }
      } catch (IOException | RuntimeException e) {
        throw ParquetFile.unreadable(parts.get(p).file, e);
      }
    }
  }

  private JsonNode object(Group group) {
    ObjectNode object = JSON.objectNode();
    for (int field = 0; field < group.getType().getFieldCount(); field++) {
      object.set(group.getType().getFieldName(field), field(group, field));
    }
    return object;
  }

  private JsonNode field(Group group, int field) {
    int count = group.getFieldRepetitionCount(field);
    if (!group.getType().getType(field).isRepetition(Type.Repetition.REPEATED)) {
      return count == 0 ? JSON.nullNode() : value(group, field, 0);
    }
    ArrayNode list = JSON.arrayNode();
    IntStream.range(0, count).forEach(index -> list.add(value(group, field, index)));
    return list;
  }

  private JsonNode value(Group group, int field, int index) {
    Type type = group.getType().getType(field);
    values++;
    if (!type.isPrimitive()) {
      return group(group.getGroup(field, index));
    }
    return switch (type.asPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> JSON.booleanNode(group.getBoolean(field, index));
      case INT32 -> JSON.numberNode(group.getInteger(field, index));
      case INT64 -> JSON.numberNode(group.getLong(field, index));
      case FLOAT -> JSON.numberNode(group.getFloat(field, index));
      case DOUBLE -> JSON.numberNode(group.getDouble(field, index));
      case INT96 -> JSON.nullNode();
      default -> binary(type, group.getBinary(field, index).getBytes());
    };
  }

  /** Plain bytes become base64, as in Spark's JSON. */
  private JsonNode binary(Type type, byte[] bytes) {
    values += bytes.length / Long.BYTES;
    if (SparkTypes.isHalf(type)) {
      return JSON.numberNode(Half.toFloat((short) (bytes[1] << 8 | (bytes[0] & 0xff))));
    }
    if (type.getLogicalTypeAnnotation() instanceof DecimalLogicalTypeAnnotation decimal) {
      return JSON.numberNode(new BigDecimal(new BigInteger(bytes), decimal.getScale()));
    }
    return JSON.textNode(
        type.getLogicalTypeAnnotation() == null
            ? Base64.getEncoder().encodeToString(bytes)
            : new String(bytes, StandardCharsets.UTF_8));
  }

  private JsonNode group(Group group) {
    LogicalTypeAnnotation meaning = group.getType().getLogicalTypeAnnotation();
    if (meaning instanceof MapLogicalTypeAnnotation) {
      ObjectNode map = JSON.objectNode();
      field(group, 0).forEach(entry -> map.set(entry.path("key").asText(), entry.get("value")));
      return map;
    }
    if (!(meaning instanceof ListLogicalTypeAnnotation)) {
      return object(group);
    }
    // Today's writers put each item in a group of its own. Early ones did not, and used these
    // names.
    Type entry = group.getType().getType(0);
    if (entry.isPrimitive()
        || entry.asGroupType().getFieldCount() > 1
        || entry.getName().matches("array|.*_tuple")) {
      return field(group, 0);
    }
    ArrayNode list = JSON.arrayNode();
    IntStream.range(0, group.getFieldRepetitionCount(0))
        .forEach(index -> list.add(field(group.getGroup(0, index), 0)));
    return list;
  }
}
