package lowdim.internal.io.spark;

import java.util.List;
import lowdim.internal.Phrases;
import lowdim.internal.columns.CodeColumn;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.Request;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;

/** What the columns of a table that Spark reads hold, by their types. */
final class ColumnKinds {
  private ColumnKinds() {}

  /** Refuses a table of codes where vectors are wanted, and the other way round. */
  static List<ColumnKind> of(Request request, SparkTable table) {
    List<StructField> fields = List.of(table.schema().fields());
    if (request.options().codesOf() != null) {
      if (fields.stream().noneMatch(field -> field.dataType() instanceof BinaryType)) {
        throw request.refusal(
            "it has no binary column of codes, among %s. Encode it first with 'lowdim project --model', or leave out --model.",
            Phrases.list(List.of(table.schema().fieldNames())));
      }
      boolean anyMarked = fields.stream().anyMatch(field -> CodeColumn.bytes(field).isPresent());
      return fields.stream()
          .map(
              field ->
                  (anyMarked
                          ? CodeColumn.bytes(field).isPresent()
                          : field.dataType() instanceof BinaryType)
                      ? ColumnKind.VECTOR
                      : ColumnKind.OTHER)
          .toList();
    }
    List<ColumnKind> kinds =
        fields.stream()
            .map(
                field ->
                    table.keys().contains(field.name()) && field.dataType() instanceof NumericType
                        ? ColumnKind.KEY
                        : of(field))
            .toList();
    for (StructField field : fields) {
      // pandas drops the metadata, but keeps the name.
      boolean codes =
          CodeColumn.bytes(field).isPresent()
              || (field.dataType() instanceof BinaryType && field.name().equals(Columns.PROJECTED));
      if (codes && !kinds.contains(ColumnKind.VECTOR) && !request.options().namesFeatures()) {
        throw request.refusal(
            "%s holds codes, and no column holds vectors. Search codes with 'lowdim neighbors --model', or give the original rows.",
            BadValue.column(field.name()));
      }
    }
    return kinds;
  }

  static ColumnKind of(StructField field) {
    DataType type = field.dataType();
    if (type.equals(SQLDataTypes.VectorType())
        || type instanceof org.apache.spark.mllib.linalg.VectorUDT
        || (type instanceof ArrayType array && array.elementType() instanceof NumericType)) {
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
}
