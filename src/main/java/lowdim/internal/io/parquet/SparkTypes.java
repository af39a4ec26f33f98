package lowdim.internal.io.parquet;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.ListLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.MapLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Maps to Spark's types those Parquet types whose meaning is the same for every writer. It is
 * needed where Spark cannot infer a schema itself, as for a file with 16-bit floats or with a
 * column that is {@link #unreadable}.
 */
public final class SparkTypes {
  private static final String FOREIGN_TYPE = "has the Parquet type ";

  private SparkTypes() {}

  /**
   * The columns at which Spark refuses a whole file, each with the fault as the end of a sentence.
   */
  static Map<String, String> unreadable(MessageType stored, Set<String> encrypted) {
    Map<String, String> faults = new HashMap<>();
    for (ColumnDescriptor leaf : stored.getColumns()) {
      String name = leaf.getPath()[0];
      String meaning =
          String.valueOf(leaf.getPrimitiveType().getLogicalTypeAnnotation())
              .replaceFirst("\\(.*", "");
      if (encrypted.contains(name)) {
        faults.put(name, "is encrypted. Give Spark its key");
      } else if (meaning.matches("UUID|TIME|INTERVAL|GEO.*")) {
        faults.put(name, FOREIGN_TYPE + meaning + ", which Spark cannot read. Save it as text");
      } else if (isHalf(leaf.getPrimitiveType()) && !isHalfList(stored.getType(name))) {
        faults.put(
            name,
            "has 16-bit floats, which are read only as a column of plain lists. Save it as float32");
      }
    }
    return faults;
  }

  /** False for the fault of a UUID, a time and the like. */
  public static boolean mayHideNumbers(String fault) {
    return !fault.startsWith(FOREIGN_TYPE);
  }

  /**
   * The schema of such a file. Further columns may turn out unreadable, and all those count as
   * text.
   */
  static StructType schema(MessageType stored, Map<String, String> faults) {
    List<StructField> fields = new ArrayList<>();
    for (Type field : stored.getFields()) {
      Optional<DataType> type = of(field).filter(any -> !faults.containsKey(field.getName()));
      if (type.isEmpty()) {
        faults.putIfAbsent(
            field.getName(),
            "has a type that Spark reads only in a file of which it can read all columns. Save it apart");
      }
      fields.add(
          DataTypes.createStructField(field.getName(), type.orElse(DataTypes.StringType), true));
    }
    return DataTypes.createStructType(fields);
  }

  /** Empty for any other type, such as the lists of writers from before 2015. */
  public static Optional<DataType> of(Type field) {
    if (field.isRepetition(Type.Repetition.REPEATED)) {
      return Optional.empty();
    }
    if (field.isPrimitive()) {
      return Optional.ofNullable(primitive(field.asPrimitiveType()));
    }
    GroupType group = field.asGroupType();
    LogicalTypeAnnotation meaning = group.getLogicalTypeAnnotation();
    if (meaning == null) {
      return struct(group).map(DataType.class::cast);
    }
    return entry(group)
        .flatMap(SparkTypes::struct)
        .map(StructType::fields)
        .map(parts -> collection(meaning, parts));
  }

  /** Whether it is a list of 16-bit floats, to which {@link #of} gives an array of floats. */
  static boolean isHalfList(Type field) {
    return !field.isPrimitive()
        && field.getLogicalTypeAnnotation() instanceof ListLogicalTypeAnnotation
        && entry(field.asGroupType())
            .filter(entry -> entry.getFieldCount() == 1 && isHalf(entry.getType(0)))
            .isPresent();
  }

  /** By name, because Spark 3.5's parquet-java has no class for it. */
  public static boolean isHalf(Type field) {
    return String.valueOf(field.getLogicalTypeAnnotation()).equals("FLOAT16");
  }

  private static Optional<GroupType> entry(GroupType collection) {
    Type entry = collection.getFieldCount() == 1 ? collection.getType(0) : null;
    return entry != null
            && !entry.isPrimitive()
            && entry.isRepetition(Type.Repetition.REPEATED)
            && entry.getName().matches("list|key_value")
        ? Optional.of(entry.asGroupType())
        : Optional.empty();
  }

  private static DataType collection(LogicalTypeAnnotation meaning, StructField[] parts) {
    if (meaning instanceof ListLogicalTypeAnnotation && parts.length == 1) {
      return DataTypes.createArrayType(parts[0].dataType());
    }
    return meaning instanceof MapLogicalTypeAnnotation && parts.length == 2
        ? DataTypes.createMapType(parts[0].dataType(), parts[1].dataType())
        : null;
  }

  private static Optional<StructType> struct(GroupType group) {
    StructType struct = new StructType();
    for (Type field : group.getFields()) {
      Optional<DataType> type = of(field);
      if (type.isEmpty()) {
        return Optional.empty();
      }
      struct = struct.add(field.getName(), type.get());
    }
    return Optional.of(struct);
  }

  private static DataType primitive(PrimitiveType field) {
    LogicalTypeAnnotation meaning = field.getLogicalTypeAnnotation();
    if (meaning instanceof IntLogicalTypeAnnotation whole) {
      return switch (whole.getBitWidth() * (whole.isSigned() ? 1 : 2)) {
        case 8 -> DataTypes.ByteType;
        case 16 -> DataTypes.ShortType;
        case 32 -> DataTypes.IntegerType;
        case 64 -> DataTypes.LongType;
        default -> DataTypes.createDecimalType(20, 0);
      };
    }
    if (meaning instanceof DecimalLogicalTypeAnnotation decimal) {
      return decimal.getPrecision() > DecimalType.MAX_PRECISION()
          ? null
          : DataTypes.createDecimalType(decimal.getPrecision(), decimal.getScale());
    }
    if (NanosecondColumns.isNanoseconds(field)) {
      return DataTypes.LongType;
    }
    if (meaning instanceof TimestampLogicalTypeAnnotation time) {
      return time.isAdjustedToUTC() ? DataTypes.TimestampType : DataTypes.TimestampNTZType;
    }
    return switch (meaning == null ? field.getPrimitiveTypeName().name() : meaning.toString()) {
      case "BOOLEAN" -> DataTypes.BooleanType;
      // The last is a column of nothing but nulls.
      case "INT32", "UNKNOWN" -> DataTypes.IntegerType;
      case "INT64" -> DataTypes.LongType;
      case "INT96" -> DataTypes.TimestampType;
      case "FLOAT", "FLOAT16" -> DataTypes.FloatType;
      case "DOUBLE" -> DataTypes.DoubleType;
      case "BINARY", "FIXED_LEN_BYTE_ARRAY" -> DataTypes.BinaryType;
      case "STRING", "ENUM", "JSON" -> DataTypes.StringType;
      case "DATE" -> DataTypes.DateType;
      default -> null;
    };
  }
}
