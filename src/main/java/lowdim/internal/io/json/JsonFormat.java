package lowdim.internal.io.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.JsonColumns;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.NoRows;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCounts;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Plans the reading of JSON Lines and JSON arrays. One pass finds every field. */
public final class JsonFormat {
  static final String ROWS_INSIDE =
      "If the rows lie inside one object, save one on each line, as jq -c '.data[]' or pandas' to_json(orient='records', lines=True) does.";

  private JsonFormat() {}

  interface RowUse {
    Row apply(JsonNode object) throws BadValue;
  }

  /**
   * @param paths one for each of the file's own names in the roles, as are the types
   * @param whole the keys of the object that each row carries as its last column, or null
   */
  private record ObjectReader(
      String encoding,
      String unit,
      Roles roles,
      List<FieldPath> paths,
      List<DataType> types,
      int width,
      Set<String> whole)
      implements SplitReader {
    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      return cursor(
          storage,
          split,
          encoding,
          object -> {
            Row row = roles.row(split.file, column -> kept(object, column), vector(object));
            return whole == null ? row : withWhole(row, (ObjectNode) object, split.file);
          });
    }

    private Row withWhole(Row row, ObjectNode object, DataFile file) {
      object.retain(whole);
      roles.carried().stream()
          .filter(column -> column >= roles.own())
          .map(roles.names()::get)
          .forEach(name -> object.put(name, file.folderValues().get(name)));
      Object[] values = IntStream.range(0, row.size()).mapToObj(row::get).toArray();
      return RowFactory.create(
          ArrayUtils.insert(values.length - 1, values, JsonValues.text(object)));
    }

    private Object kept(JsonNode object, int column) throws BadValue {
      JsonNode value = JsonValues.at(object, paths.get(column));
      DataType type = types.get(column);
      if (value.isMissingNode() || value.isNull()) {
        return null;
      }
      if (column == roles.trimmed()) {
        value = value.deepCopy();
        JsonValues.remove(value, paths.get(roles.features().get(0)).fields());
      }
      if (!(type instanceof NumericType || type instanceof BooleanType)) {
        return JsonValues.text(value);
      }
      if (type instanceof BooleanType) {
        return value.booleanValue();
      }
      return type instanceof LongType ? (Object) value.longValue() : (Object) value.doubleValue();
    }

    private Vector vector(JsonNode object) throws BadValue {
      if (roles.vector()) {
        FieldPath path = paths.get(roles.features().get(0));
        return JsonValues.vector(path, JsonValues.at(object, path), width);
      }
      double[] values = new double[width];
      for (int j = 0; j < width; j++) {
        FieldPath path = paths.get(roles.features().get(j));
        JsonNode value = JsonValues.at(object, path);
        values[j] = JsonValues.number(value);
        if (Double.isNaN(values[j])) {
          throw BadValue.notANumber(
              BadValue.column(path.name()),
              JsonValues.text(value),
              "leave the column out with --features or --keep");
        }
      }
      return Vectors.dense(values);
    }
  }

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    Storage storage = request.storage();
    String encoding = request.options().get(ReadFlag.ENCODING);
    List<Split[]> partitions =
        Lines.partitions(request, files, file -> !isDocument(storage, file, encoding));
    boolean skip = request.options().skipInvalid();
    List<FieldPath> asked = FieldPath.askedIn(request);
    boolean document = isDocument(storage, files.get(0), encoding);
    String unit = document ? "row" : "line";
    JsonSurvey survey = new JsonSurvey(asked);
    request
        .distribute(partitions)
        .map(
            splits ->
                survey(
                    storage, splits, new SurveyReader(encoding, unit, new JsonSurvey(asked)), skip))
        .collect()
        .forEach(survey::merge);
    if (survey.rows == 0
        && (!skip
            || LineCounts.of(request, partitions, LineCounts.NO_COMMENTS).values().stream()
                .allMatch(lines -> lines == 0))) {
      return NoRows.plan(request, files, List.of());
    }
    List<ColumnFacts> facts = survey.facts();
    List<FieldPath> paths = facts.stream().map(ColumnFacts::path).toList();
    if (paths.isEmpty()) {
      throw request.refusal(
          "no %s of it is a JSON object with fields. Save one object on each line.", unit);
    }
    if (survey.rows == 1
        && survey.startsWithTable
        && request.expected() == null
        && request.options().features().isEmpty()) {
      throw request.refusal(
          "it is one JSON object, which seems to hold a whole table. %s If it is one row, name the features with --features.",
          ROWS_INSIDE);
    }
    Roles roles = new RoleChoice(request, facts, true).roles();
    int width =
        roles.vector() ? facts.get(roles.features().get(0)).size() : roles.features().size();
    if (width < 1) {
      throw request.refusal(
          "%s is empty, or holds no vector. Choose another column with --features.",
          BadValue.column(roles.vectorName()));
    }
    List<String> vectors = paths.get(roles.features().get(0)).fields();
    List<DataType> types =
        IntStream.range(0, paths.size())
            .mapToObj(
                i ->
                    survey.typeAt(paths.get(i)).without(i == roles.trimmed() ? vectors : List.of()))
            .toList();
    List<StructField> carried = new ArrayList<>(roles.carriedFields(types::get));
    StructType whole = request.options().whole() ? whole(roles, survey, paths) : null;
    if (whole != null) {
      carried.add(DataTypes.createStructField("whole", whole, true));
    }
    return new Scan(
        document ? "JSON" : "JSON Lines",
        roles,
        roles.layout(width, true),
        carried.stream().map(JsonColumns::carrying).toList(),
        new ObjectReader(
            encoding,
            unit,
            roles,
            paths,
            types,
            width,
            whole == null ? null : Set.of(whole.fieldNames())),
        partitions);
  }

  /** The columns that hold the features or something carried, in their order. */
  private static StructType whole(Roles roles, JsonSurvey survey, List<FieldPath> paths) {
    Set<String> used =
        Stream.concat(roles.carried().stream(), roles.features().stream())
            .map(
                column ->
                    column < roles.own() ? paths.get(column).column() : roles.names().get(column))
            .collect(Collectors.toSet());
    return DataTypes.createStructType(
        IntStream.range(0, roles.names().size())
            .filter(column -> column >= roles.own() || !paths.get(column).isNested())
            .mapToObj(
                column ->
                    column < roles.own()
                        ? DataTypes.createStructField(
                            paths.get(column).column(),
                            survey.typeAt(paths.get(column)).type(),
                            true)
                        : DataTypes.createStructField(
                            roles.names().get(column), DataTypes.StringType, true))
            .filter(field -> used.contains(field.name()))
            .toList());
  }

  private record SurveyReader(String encoding, String unit, JsonSurvey survey)
      implements SplitReader {
    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      return cursor(
          storage,
          split,
          encoding,
          object -> {
            survey.add(object);
            if (survey.columnCount() > Limits.COLUMNS) {
              throw split.file.refusal(
                  "has more than the limit of %,d fields. Put the features in one list.",
                  Limits.COLUMNS);
            }
            return RowFactory.create();
          });
    }
  }

  private static byte[] survey(
      Storage storage, Split[] splits, SurveyReader reader, boolean skipInvalid) {
    PartitionRows.drain(storage, reader, splits, skipInvalid);
    return reader.survey().toBytes();
  }

  private static boolean isDocument(Storage storage, DataFile file, String encoding)
      throws IOException {
    return JsonDocument.startsWith(TextEncoding.head(storage, file, encoding));
  }

  private static SplitReader.Cursor cursor(
      Storage storage, Split split, String encoding, RowUse use) throws IOException {
    if (split.start == 0 && isDocument(storage, split.file, encoding)) {
      return new JsonDocument(storage, split.file, encoding, use);
    }
    Lines lines = new Lines(storage, split, encoding);
    return new LineCursor(lines, () -> use.apply(JsonLine.parse(lines)));
  }
}
