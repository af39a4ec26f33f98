package lowdim.internal.io.direct;

import java.time.LocalDate;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Types;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/**
 * The types of partition column, from folder names such as {@code year=2024}, that {@link
 * DirectProjection} can write. It writes the values that Spark would give them.
 */
enum FolderValue {
  INTEGER(DataTypes.IntegerType, PrimitiveTypeName.INT32, null),
  LONG(DataTypes.LongType, PrimitiveTypeName.INT64, null),
  DATE(DataTypes.DateType, PrimitiveTypeName.INT32, LogicalTypeAnnotation.dateType()),
  TEXT(DataTypes.StringType, PrimitiveTypeName.BINARY, LogicalTypeAnnotation.stringType());

  @SuppressWarnings("ImmutableEnumChecker")
  private final DataType sparkType;

  private final PrimitiveTypeName physical;

  @SuppressWarnings("ImmutableEnumChecker")
  private final LogicalTypeAnnotation meaning;

  FolderValue(DataType sparkType, PrimitiveTypeName physical, LogicalTypeAnnotation meaning) {
    this.sparkType = sparkType;
    this.physical = physical;
    this.meaning = meaning;
  }

  static Optional<FolderValue> of(DataType type) {
    return Arrays.stream(values()).filter(value -> value.sparkType.equals(type)).findFirst();
  }

  Type field(String name) {
    return Types.optional(physical).as(meaning).named(name);
  }

  /** What writes the value for one row. The text may be null. */
  Consumer<ColumnWriter> writing(String text) {
    if (text == null) {
      return writer -> writer.writeNull(0, 0);
    }
    if (this == TEXT) {
      Binary bytes = Binary.fromString(text);
      return writer -> writer.write(bytes, 0, 1);
    }
    long number = this == DATE ? LocalDate.parse(text).toEpochDay() : Long.parseLong(text);
    return this == LONG
        ? writer -> writer.write(number, 0, 1)
        : writer -> writer.write(Math.toIntExact(number), 0, 1);
  }
}
