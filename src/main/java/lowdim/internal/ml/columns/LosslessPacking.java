package lowdim.internal.ml.columns;

import static org.apache.spark.sql.functions.date_from_unix_date;
import static org.apache.spark.sql.functions.timestamp_micros;
import static org.apache.spark.sql.functions.unix_date;
import static org.apache.spark.sql.functions.unix_micros;

import java.util.Arrays;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Brings a column through mapPartitions unchanged. Spark turns every value into a Java object and
 * back, which shifts the dates of October 1582 and rewrites text that is not valid UTF-8. So dates
 * travel as numbers and text as bytes. Lists of floats travel as {@link PackedLists}, for speed.
 */
final class LosslessPacking {
  private static final Set<DataType> SAFE =
      Set.of(
          DataTypes.BooleanType,
          DataTypes.BinaryType,
          DataTypes.TimestampNTZType,
          DataTypes.StringType,
          Columns.VECTOR);

  private LosslessPacking() {}

  /** False for maps, nested dates and every type that is not known to survive. */
  static boolean carries(DataType type) {
    return type.equals(DataTypes.DateType) || type.equals(DataTypes.TimestampType) || casts(type);
  }

  /** The column of that name, which is declared as the field. */
  static Column pack(Dataset<?> rows, String name, StructField field) {
    Column column = Columns.named(name);
    DataType type = field.dataType();
    PackedLists lists = PackedLists.of(rows, type);
    if (lists != null) {
      return lists.pack(rows, column);
    }
    if (type.equals(DataTypes.DateType)) {
      return unix_date(column);
    }
    return type.equals(DataTypes.TimestampType) ? unix_micros(column) : column.cast(packed(type));
  }

  static Column unpack(Dataset<?> rows, String name, StructField field) {
    Column column = Columns.named(name);
    DataType type = field.dataType();
    PackedLists lists = PackedLists.of(rows, type);
    if (lists != null) {
      return lists.unpack(rows, column, field);
    }
    if (type.equals(DataTypes.DateType)) {
      return date_from_unix_date(column);
    }
    return type.equals(DataTypes.TimestampType) ? timestamp_micros(column) : column.cast(type);
  }

  private static boolean casts(DataType type) {
    if (type instanceof ArrayType array) {
      return casts(array.elementType());
    }
    if (type instanceof StructType struct) {
      return Arrays.stream(struct.fields()).allMatch(field -> casts(field.dataType()));
    }
    return type instanceof NumericType || SAFE.contains(type);
  }

  private static DataType packed(DataType type) {
    if (type instanceof ArrayType array) {
      return new ArrayType(packed(array.elementType()), array.containsNull());
    }
    if (type instanceof StructType struct) {
      return new StructType(
          Arrays.stream(struct.fields())
              .map(f -> new StructField(f.name(), packed(f.dataType()), f.nullable(), f.metadata()))
              .toArray(StructField[]::new));
    }
    return type.equals(DataTypes.StringType) ? DataTypes.BinaryType : type;
  }
}
