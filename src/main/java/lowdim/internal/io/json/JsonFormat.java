package lowdim.internal.io.json;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;

/**
 * Plans the reading of JSON Lines. One pass finds every field, in the order of first appearance.
 */
public final class JsonFormat {
  private JsonFormat() {}

  private interface ObjectUse {
    Row apply(JsonNode object) throws BadValue;
  }

  private record ObjectReader(String encoding, Roles roles, List<DataType> types, int width)
      implements SplitReader {
    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      return cursor(
          storage,
          split,
          encoding,
          object -> roles.row(split.file, column -> kept(object, column), vector(object)));
    }

    private Object kept(JsonNode object, int column) {
      JsonNode value = object.path(roles.names().get(column));
      DataType type = types.get(column);
      if (value.isMissingNode() || value.isNull()) {
        return null;
      }
      if (type instanceof StringType) {
        return JsonLine.text(value);
      }
      if (type instanceof BooleanType) {
        return value.booleanValue();
      }
      return type instanceof LongType ? (Object) value.longValue() : (Object) value.doubleValue();
    }

    private Vector vector(JsonNode object) throws BadValue {
      if (roles.vector()) {
        return JsonLine.vector(roles.vectorName(), object.path(roles.vectorName()), width);
      }
      double[] values = new double[width];
      for (int j = 0; j < width; j++) {
        String name = roles.names().get(roles.features().get(j));
        values[j] = JsonLine.number(object.path(name));
        if (Double.isNaN(values[j])) {
          throw BadValue.notANumber(
              BadValue.column(name),
              JsonLine.text(object.path(name)),
              "leave the column out with --features or --keep");
        }
      }
      return Vectors.dense(values);
    }
  }

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    List<Split[]> partitions = Lines.partitions(request, files);
    Storage storage = request.storage();
    String encoding = request.options().encoding();
    boolean skip = request.options().skipInvalid();
    Map<String, JsonField> fields = new LinkedHashMap<>();
    for (Map<String, JsonField> part :
        request
            .distribute(partitions)
            .map(splits -> survey(storage, splits, encoding, skip))
            .collect()) {
      part.forEach((name, field) -> fields.merge(name, field, JsonField::merge));
    }
    if (fields.isEmpty()) {
      throw request.refusal(
          "no line of it is a JSON object with fields. Save one object on each line.");
    }
    List<String> names = List.copyOf(fields.keySet());
    List<ColumnKind> kinds = fields.values().stream().map(JsonField::kind).toList();
    if (kinds.stream().allMatch(ColumnKind.OTHER::equals)) {
      kinds = fields.values().stream().map(JsonField::kindIgnoringQuotes).toList();
    }
    Roles roles = new RoleChoice(request, names, kinds, true).roles();
    int width =
        roles.vector() ? fields.get(roles.vectorName()).vectorWidth() : roles.features().size();
    if (width < 1) {
      throw request.refusal(
          "%s holds no vector. Choose another column with --features.",
          BadValue.column(roles.vectorName()));
    }
    return new Scan(
        "JSON Lines",
        roles.layout(width, true),
        roles.carriedFields(column -> fields.get(names.get(column)).keptType()),
        new ObjectReader(
            encoding, roles, fields.values().stream().map(JsonField::keptType).toList(), width),
        partitions);
  }

  private static Map<String, JsonField> survey(
      Storage storage, Split[] splits, String encoding, boolean skipInvalid) {
    Map<String, JsonField> fields = new LinkedHashMap<>();
    ObjectUse note =
        object -> {
          for (Map.Entry<String, JsonNode> field : object.properties()) {
            fields.computeIfAbsent(field.getKey(), name -> new JsonField()).add(field.getValue());
            if (fields.size() > Limits.COLUMNS) {
              throw splits[0].file.refusal(
                  "has more than the limit of %,d fields. Put the features in one list.",
                  Limits.COLUMNS);
            }
          }
          return null;
        };
    PartitionRows.drain(
        storage, (unused, split) -> cursor(storage, split, encoding, note), splits, skipInvalid);
    return fields;
  }

  private static LineCursor cursor(Storage storage, Split split, String given, ObjectUse use)
      throws IOException {
    TextEncoding encoding = TextEncoding.of(storage, split.file, given);
    Lines lines = new Lines(storage, split, encoding);
    return new LineCursor(lines, () -> use.apply(JsonLine.parse(lines, encoding)));
  }
}
