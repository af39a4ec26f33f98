package lowdim.internal.io.output;

import static org.apache.spark.sql.functions.base64;
import static org.apache.spark.sql.functions.regexp_replace;
import static org.apache.spark.sql.functions.to_json;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A result as untyped output formats such as CSV need it: the other columns as text, and then the
 * projected coordinates.
 */
record FlatRows(Dataset<Row> rows) {
  boolean hasCoordinates() {
    return Arrays.asList(rows.columns()).contains(Columns.PROJECTED);
  }

  List<String> cellNames() {
    return cellFields().stream().map(StructField::name).toList();
  }

  /** The length of the codes, if it has those in place of coordinates. */
  OptionalInt codeBytes() {
    return CodeColumn.bytes(rows.schema().apply(Columns.PROJECTED));
  }

  boolean isSinglePrecision() {
    return rows.schema().apply(Columns.PROJECTED).dataType() instanceof ArrayType array
        && array.elementType().equals(DataTypes.FloatType);
  }

  /** From the column's metadata, or else from the first row. */
  int width() {
    if (!hasCoordinates()) {
      return 0;
    }
    OptionalInt declared =
        FeatureColumn.declaredWidth(rows.schema(), "outputCol", Columns.PROJECTED);
    if (declared.isPresent()) {
      return declared.getAsInt();
    }
    List<Row> first = rows.select(Columns.PROJECTED).takeAsList(1);
    return first.isEmpty() ? 0 : coordinates(first.get(0)).size();
  }

  /** Rows for {@link #cell} and {@link #coordinates}. */
  JavaRDD<Row> flattened() {
    List<Column> columns = new ArrayList<>(cellFields().stream().map(FlatRows::asCell).toList());
    if (hasCoordinates()) {
      columns.add(Columns.named(Columns.PROJECTED));
    }
    return rows.select(columns.toArray(Column[]::new)).javaRDD();
  }

  static String cell(Row row, int index) {
    Object value = row.get(index);
    if (value instanceof Double number) {
      return CsvText.number(number);
    }
    return value == null ? null : value.toString();
  }

  static Vector coordinates(Row row) {
    int last = row.size() - 1;
    if (row.get(last) instanceof Vector vector) {
      return vector;
    }
    return Vectors.dense(
        row.<Number>getList(last).stream().mapToDouble(Number::doubleValue).toArray());
  }

  private List<StructField> cellFields() {
    return Arrays.stream(rows.schema().fields())
        .filter(field -> !field.name().equals(Columns.PROJECTED))
        .toList();
  }

  /** Spark spells dates itself, since java.sql.Date would move those of October 1582. */
  private static Column asCell(StructField field) {
    Column column = Columns.named(field.name());
    DataType type = field.dataType();
    if (type.equals(DataTypes.DoubleType) || type.equals(SQLDataTypes.VectorType())) {
      return column;
    }
    if (type instanceof ArrayType || type instanceof MapType || type instanceof StructType) {
      return to_json(column, SparkWriters.JSON_OPTIONS);
    }
    if (type.equals(DataTypes.TimestampType)) {
      return functions.concat(
          column.cast(DataTypes.StringType), functions.date_format(column, "xxx"));
    }
    return type.equals(DataTypes.BinaryType)
        ? regexp_replace(base64(column), "\\s", "")
        : column.cast(DataTypes.StringType);
  }
}
