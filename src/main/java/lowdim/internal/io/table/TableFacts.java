package lowdim.internal.io.table;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.parquet.SparkTypes;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.IdColumns;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.VectorChoice;
import lowdim.internal.io.text.FirstValues;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.UserDefinedType;

/**
 * What the columns of a table that Spark reads hold: by their types, and for text by the first
 * rows.
 */
final class TableFacts {
  private static final int ROWS = 1000;

  /** Columns that start empty are followed to their first values. Each may cost a scan. */
  private static final int MOST_FOLLOWED = 4;

  private final Request request;
  private final SparkTable table;

  /** The {@link FirstValues} of the fields that were looked at. */
  private final Map<FieldPath, List<Integer>> seen = new HashMap<>();

  /** The columns, and then the fields inside them. */
  final List<ColumnFacts> all;

  /** Refuses a table of codes where vectors are wanted, and the other way round. */
  TableFacts(Request request, SparkTable table) {
    this.request = request;
    this.table = table;
    all = request.options().readsCodes() ? ofCodes() : ofFeatures();
  }

  /** Those of the first vectors in a field. */
  List<Integer> sizes(FieldPath path) {
    look(List.of(path), FeatureColumn.ROWS_THAT_VOTE);
    return seen.get(path).stream().filter(size -> size > 0).toList();
  }

  private List<ColumnFacts> ofFeatures() {
    Set<FieldPath> paths = new LinkedHashSet<>();
    List<StructField> fields = List.of(table.schema().fields());
    fields.forEach(field -> paths.add(FieldPath.of(field.name())));
    fields.forEach(
        field ->
            TableField.pathsIn(FieldPath.of(field.name()), field.dataType(), this::keys)
                .forEach(paths::add));
    FieldPath.askedIn(request).stream()
        .filter(
            path ->
                table.schema().getFieldIndex(path.column()).isDefined()
                    && TableField.at(table.schema(), path).isPresent())
        .forEach(paths::add);
    List<ColumnFacts> byType = paths.stream().map(this::facts).toList();
    List<ColumnFacts> open = RoleChoice.candidates(request, byType);

    List<ColumnFacts> lists =
        open.stream().filter(column -> column.kind() == ColumnKind.VECTOR).toList();
    look(lists.stream().map(ColumnFacts::path).toList(), FeatureColumn.ROWS_THAT_VOTE);
    // By the rule, no text without a vector's name is a rival of these.
    boolean settled =
        lists.stream()
            .anyMatch(
                list -> list.declared() || Majority.of(sizes(list.path())) >= VectorChoice.SHORT);
    look(
        open.stream()
            .filter(
                column ->
                    column.kind() == ColumnKind.OTHER
                        && isText(column.path())
                        && (column.declared() || !settled))
            .map(ColumnFacts::path)
            .toList(),
        ROWS);
    Set<String> whole =
        lists.isEmpty()
            ? wholeAmong(
                open.stream()
                    .filter(
                        column ->
                            column.kind() == ColumnKind.NUMBER
                                && !column.path().isNested()
                                && IdColumns.mayBeId(column.name()))
                    .map(ColumnFacts::name)
                    .toList())
            : Set.of();
    List<ColumnFacts> facts =
        byType.stream()
            .map(
                column ->
                    whole.contains(column.name())
                        ? ColumnFacts.of(column.name(), ColumnKind.WHOLE_NUMBER)
                        : seen.containsKey(column.path()) ? facts(column.path()) : column)
            .toList();

    for (StructField field : fields) {
      if (holdsCodes(field)
          && facts.stream().noneMatch(column -> column.kind().isVector())
          && request.options().features().isEmpty()) {
        throw request.refusal(
            "%s holds codes, and no column holds vectors. Search codes with 'lowdim neighbors --model', or give the original rows.",
            BadValue.column(field.name()));
      }
    }
    return facts;
  }

  private ColumnFacts facts(FieldPath path) {
    TableField field = field(path);
    ColumnKind kind = TableField.kind(field.type());
    String fault = table.unreadable().get(path.name());
    if (fault != null) {
      return !SparkTypes.mayHideNumbers(fault)
          ? ColumnFacts.of(path, ColumnKind.OTHER, 0)
          : ColumnFacts.unreadable(path, 0, fault);
    }
    if (path.inner().contains(TableField.OTHER_KEYS)) {
      return ColumnFacts.of(path, ColumnKind.OTHER, 0);
    }
    if (table.keys().contains(path.name())) {
      return ColumnFacts.of(path, kind.isScalar() ? ColumnKind.KEY : ColumnKind.OTHER, 0);
    }
    DataType item = field.unwrapped().type();
    if (TableField.kind(item) == ColumnKind.VECTOR) {
      return new ColumnFacts(
          path,
          ColumnKind.VECTOR,
          Majority.of(seen.getOrDefault(path, List.of())),
          ColumnFacts.isVectorName(path.name()) || item instanceof UserDefinedType,
          null);
    }
    if (seen.containsKey(path)) {
      return FirstValues.facts(path, seen.get(path));
    }
    if (item.typeName().equals("variant")) {
      return ColumnFacts.unreadable(
          path,
          0,
          "is a variant, which may hold vectors. Make a column of them in a view, as with variant_get(), and give table:NAME");
    }
    return field.isMisshapen() ? ColumnFacts.misshapen(path) : ColumnFacts.of(path, kind, 0);
  }

  private TableField field(FieldPath path) {
    return TableField.at(table.schema(), path).orElseThrow();
  }

  private boolean isText(FieldPath path) {
    DataType type = field(path).unwrapped().type();
    return !table.unreadable().containsKey(path.name())
        && !table.keys().contains(path.name())
        && !path.inner().contains(TableField.OTHER_KEYS)
        && !holdsCodes(table.schema().apply(path.column()))
        && (type instanceof BinaryType
            || (type instanceof ArrayType list ? list.elementType() : type) instanceof StringType);
  }

  /** Only the rows show the keys of a map. */
  private List<String> keys(FieldPath map) {
    return table
        .rows()
        .select(functions.explode(functions.map_keys(field(map).unwrapped().column())))
        .takeAsList(FirstValues.MOST)
        .stream()
        .map(row -> row.getString(0))
        .distinct()
        .toList();
  }

  /** The driver reads lists of floats itself, because a Spark job would read a whole row group. */
  private void look(List<FieldPath> paths, int count) {
    for (FieldPath path : paths) {
      if (table.files() != null && !path.isNested() && !seen.containsKey(path)) {
        table
            .files()
            .lists(table.schema().apply(path.column()))
            .ifPresent(
                lists -> seen.put(path, lists.first(count).stream().map(Point::size).toList()));
      }
    }
    List<FieldPath> left = paths.stream().filter(path -> !seen.containsKey(path)).toList();
    bySpark(left, count);
    left.stream()
        .filter(path -> left.size() > 1 && seen.get(path).isEmpty())
        .limit(MOST_FOLLOWED)
        .forEach(path -> bySpark(List.of(path), count));
  }

  private void bySpark(List<FieldPath> paths, int count) {
    if (paths.isEmpty()) {
      return;
    }
    if (table.files() != null) {
      table.files().requireRoomFor(paths.stream().map(FieldPath::column).distinct().toList());
    }
    Column[] summaries =
        IntStream.range(0, paths.size())
            .mapToObj(i -> summary(paths.get(i)).as("summary" + i))
            .toArray(Column[]::new);
    Dataset<Row> rows = table.rows().select(summaries);
    List<Row> first = (paths.size() == 1 ? rows.na().drop() : rows).takeAsList(count);
    for (int i = 0; i < paths.size(); i++) {
      int column = i;
      seen.put(
          paths.get(i),
          first.stream()
              .filter(row -> !row.isNullAt(column))
              .map(row -> row.getInt(column))
              .limit(FirstValues.MOST)
              .toList());
    }
  }

  private Column summary(FieldPath path) {
    TableField field = field(path).unwrapped();
    boolean typed =
        TableField.kind(field.type()) == ColumnKind.VECTOR || request.options().readsCodes();
    boolean named = ColumnFacts.isVectorName(path.name());
    UDF1<Object, Integer> summary =
        cell ->
            cell != null && typed
                ? Integer.valueOf(VectorCheck.size(cell))
                : FirstValues.summary(cell, named);
    Column cell =
        typed || field.type() instanceof BinaryType
            ? field.cell()
            : field.column().cast(DataTypes.StringType);
    return functions.udf(summary, DataTypes.IntegerType).apply(cell);
  }

  /** Those of the columns whose first numbers are whole. */
  private Set<String> wholeAmong(List<String> names) {
    List<Row> first =
        names.isEmpty()
            ? List.of()
            : table
                .rows()
                .select(names.stream().map(Columns::named).toArray(Column[]::new))
                .takeAsList(FirstValues.MOST);
    return names.stream()
        .filter(
            name ->
                first.stream()
                    .noneMatch(
                        row ->
                            row.getAs(name) instanceof Number value
                                && value.doubleValue() % 1 != 0
                                && !Double.isNaN(value.doubleValue())))
        .collect(Collectors.toSet());
  }

  /** pandas drops the metadata, but keeps the name. */
  private static boolean holdsCodes(StructField field) {
    return CodeColumn.bytes(field).isPresent()
        || (field.dataType() instanceof BinaryType && field.name().equals(Columns.PROJECTED));
  }

  private List<ColumnFacts> ofCodes() {
    List<StructField> fields = List.of(table.schema().fields());
    if (fields.stream().noneMatch(field -> field.dataType() instanceof BinaryType)) {
      throw request.refusal(
          "it has no binary column of codes, among %s. Encode it first with 'lowdim project --model', or leave out --model.",
          Phrases.list(fields.stream().map(StructField::name).toList()));
    }
    boolean anyMarked = fields.stream().anyMatch(field -> CodeColumn.bytes(field).isPresent());
    Predicate<StructField> codes =
        field ->
            anyMarked
                ? CodeColumn.bytes(field).isPresent()
                : field.dataType() instanceof BinaryType;
    return fields.stream()
        .map(
            field ->
                ColumnFacts.of(
                    field.name(), codes.test(field) ? ColumnKind.VECTOR : ColumnKind.OTHER))
        .toList();
  }
}
