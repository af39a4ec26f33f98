package lowdim.internal.io.table;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;

/**
 * A column of a table that Spark reads, or a field inside one.
 *
 * @param passesLists whether the path to the field leads through a list. The value is then null in
 *     rows where that list has several items
 */
record TableField(Column column, DataType type, boolean passesLists) {
  /**
   * Stands for the keys of a map that no survey has seen, so that the map is never taken to be used
   * up.
   */
  static final String OTHER_KEYS = "<key>";

  /** Empty if the types have no such way. */
  static Optional<TableField> at(StructType schema, FieldPath path) {
    Optional<TableField> field =
        Optional.of(
            new TableField(
                Columns.named(path.column()), schema.apply(path.column()).dataType(), false));
    for (String step : path.inner()) {
      field = field.flatMap(outer -> outer.inner(step));
    }
    return field;
  }

  /** By the type alone. */
  static ColumnKind kind(DataType type) {
    if (type.equals(SQLDataTypes.VectorType())
        || type instanceof org.apache.spark.mllib.linalg.VectorUDT
        || (type instanceof ArrayType list && kind(list.elementType()).isScalar())
        // pandas saves an ML vector as a plain struct.
        || (type instanceof StructType parts
            && has(parts, "values")
            && (has(parts, "type") || has(parts, "size")))) {
      return ColumnKind.VECTOR;
    }
    if (type instanceof FloatType
        || type instanceof DoubleType
        || (type instanceof DecimalType decimal && decimal.scale() > 0)) {
      return ColumnKind.NUMBER;
    }
    return type instanceof NumericType || type instanceof BooleanType
        ? ColumnKind.WHOLE_NUMBER
        : ColumnKind.OTHER;
  }

  /**
   * The paths to all that lies inside a column of this type. A struct that may be a vector is not
   * entered.
   *
   * @param keys gives some keys of a map whose values are no scalars
   */
  static Stream<FieldPath> pathsIn(
      FieldPath path, DataType type, Function<FieldPath, List<String>> keys) {
    DataType item = new TableField(functions.lit(0), type, false).unwrapped().type;
    if (item instanceof MapType map && map.keyType() instanceof StringType) {
      boolean deep = map.valueType().typeName().matches("array|struct|map|vector");
      return Stream.concat(
          (deep ? keys.apply(path) : List.<String>of())
              .stream().flatMap(key -> pathsIn(path.then(key), map.valueType(), keys)),
          Stream.of(path.then(OTHER_KEYS)));
    }
    if (item instanceof StructType struct
        && kind(item) != ColumnKind.VECTOR
        && !hasEntries(struct)) {
      return Arrays.stream(struct.fields())
          .flatMap(field -> pathsIn(path.then(field.name()), field.dataType(), keys));
    }
    return path.isNested() ? Stream.of(path) : Stream.of();
  }

  /** Whether it has entries without a width, or a list whose items are boxed one by one. */
  boolean isMisshapen() {
    DataType item = unwrapped().type;
    return (item instanceof MapType map
            && map.keyType() instanceof NumericType
            && map.valueType() instanceof NumericType)
        || (item instanceof StructType struct
            && (hasEntries(struct)
                || (type instanceof ArrayType
                    && struct.size() == 1
                    && !struct
                        .fields()[0]
                        .dataType()
                        .typeName()
                        .matches("array|struct|map|vector"))));
  }

  private static boolean hasEntries(StructType struct) {
    return has(struct, "indices") && has(struct, "values");
  }

  /** The value in a form that {@link VectorCheck} takes. */
  Column cell() {
    UDF1<org.apache.spark.mllib.linalg.Vector, Vector> modern =
        old -> old == null ? null : old.asML();
    return type instanceof org.apache.spark.mllib.linalg.VectorUDT
        ? functions.udf(modern, SQLDataTypes.VectorType()).apply(column)
        : column;
  }

  private static boolean has(StructType struct, String name) {
    return struct.getFieldIndex(name).isDefined();
  }

  /** The one item of the lists of lists or of structs that it is. */
  TableField unwrapped() {
    // DuckDB 1.2 lays out a list so that Spark finds each number in a struct of its own.
    if (type instanceof ArrayType list
        && list.elementType() instanceof StructType box
        && box.size() == 1
        && has(box, "element")) {
      return new TableField(
              column.getField("element"),
              DataTypes.createArrayType(box.fields()[0].dataType()),
              passesLists)
          .unwrapped();
    }
    return type instanceof ArrayType list
            && (list.elementType().typeName().matches("array|struct|map")
                || kind(list.elementType()) == ColumnKind.VECTOR)
        ? new TableField(
                functions.when(functions.size(column).equalTo(1), item(0)),
                list.elementType(),
                true)
            .unwrapped()
        : this;
  }

  /** Without the fields at the end of the path, or empty if nothing else is in it. */
  Optional<Column> without(List<String> fields) {
    if (fields.isEmpty()) {
      return Optional.empty();
    }
    if (type instanceof ArrayType list) {
      Function<Column, Optional<Column>> each =
          item -> new TableField(item, list.elementType(), true).without(fields);
      return each.apply(item(0))
          .map(any -> functions.transform(column, item -> each.apply(item).orElseThrow()));
    }
    if (type instanceof MapType && fields.size() == 1) {
      return Optional.of(functions.map_filter(column, (key, value) -> key.notEqual(fields.get(0))));
    }
    if (!(type instanceof StructType struct) || !has(struct, fields.get(0))) {
      return Optional.of(column);
    }
    String quoted = "`" + fields.get(0).replace("`", "``") + "`";
    return inner(fields.get(0))
        .flatMap(field -> field.without(fields.subList(1, fields.size())))
        .map(rest -> column.withField(quoted, rest))
        .or(
            () ->
                struct.size() == 1
                    ? Optional.empty()
                    : Optional.of(dropField(struct, fields.get(0))));
  }

  private Column dropField(StructType struct, String name) {
    Column[] others =
        Arrays.stream(struct.fieldNames())
            .filter(other -> !other.equals(name))
            .map(other -> column.getField(other).as(other))
            .toArray(Column[]::new);
    return functions.when(column.isNotNull(), functions.struct(others));
  }

  private Optional<TableField> inner(String step) {
    if (type instanceof ArrayType list && FieldPath.position(step) >= 0) {
      return Optional.of(
          new TableField(item(FieldPath.position(step)), list.elementType(), passesLists));
    }
    TableField holder = unwrapped();
    if (holder.type instanceof MapType map && map.keyType() instanceof StringType) {
      return Optional.of(
          new TableField(holder.column.getItem(step), map.valueType(), holder.passesLists));
    }
    return holder.type instanceof StructType struct && has(struct, step)
        ? Optional.of(
            new TableField(
                holder.column.getField(step), struct.apply(step).dataType(), holder.passesLists))
        : Optional.empty();
  }

  private Column item(int position) {
    return functions.get(column, functions.lit(position));
  }
}
