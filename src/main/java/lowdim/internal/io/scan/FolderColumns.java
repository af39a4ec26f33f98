package lowdim.internal.io.scan;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;

/** The columns that folders such as {@code year=2024} give to the files in them. */
public final class FolderColumns {
  private static final Pattern TIME =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d(\\.\\d)?");
  private static final int DECIMAL_DIGITS = 38;

  private FolderColumns() {}

  /** In the order of their first appearance. A notice names those that some file lacks. */
  public static List<String> names(Request request, List<DataFile> files) {
    List<String> names =
        files.stream().flatMap(file -> file.folderValues().keySet().stream()).distinct().toList();
    UniqueNames unique = new UniqueNames(List.of());
    for (String name : names) {
      if (!unique.claim(name).equals(name)) {
        throw request.refusal(
            "its folders spell the %s in more than one way. Rename them alike.",
            BadValue.column(name));
      }
      files.stream()
          .filter(file -> !file.folderValues().containsKey(name))
          .findFirst()
          .ifPresent(
              file ->
                  request.notice(
                      "%s is empty for the files that lie in no folder %s=..., such as %s.",
                      BadValue.column(name), Phrases.printable(name), file));
    }
    return names;
  }

  /** The type that Spark gives such a column. */
  public static DataType type(Request request, List<DataFile> files, String name) {
    if (!Boolean.parseBoolean(
        request.spark().conf().get("spark.sql.sources.partitionColumnTypeInference.enabled"))) {
      return DataTypes.StringType;
    }
    return files.stream()
        .map(file -> file.folderValues().get(name))
        .filter(Objects::nonNull)
        .distinct()
        .map(FolderColumns::type)
        .reduce(FolderColumns::wider)
        .orElse(DataTypes.StringType);
  }

  private static DataType type(String value) {
    if (value.matches("[+-]?\\d{1," + DECIMAL_DIGITS + "}")) {
      BigInteger whole = new BigInteger(value);
      if (whole.bitLength() < Long.SIZE) {
        return whole.bitLength() < Integer.SIZE ? DataTypes.IntegerType : DataTypes.LongType;
      }
      return DataTypes.createDecimalType(new BigDecimal(whole).precision(), 0);
    }
    if (value.matches("[+-]?((\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?|Infinity)|NaN")) {
      return DataTypes.DoubleType;
    }
    try {
      boolean time = TIME.matcher(value).matches();
      var unused = time ? LocalDateTime.parse(value.replace(' ', 'T')) : LocalDate.parse(value);
      return time ? DataTypes.TimestampType : DataTypes.DateType;
    } catch (DateTimeParseException e) {
      return DataTypes.StringType;
    }
  }

  /** Text, where no other type holds both exactly. */
  private static DataType wider(DataType a, DataType b) {
    if (a.equals(b)
        || (a.equals(DataTypes.IntegerType)
            && b instanceof NumericType
            && !(b instanceof DecimalType))) {
      return b;
    }
    if (b.equals(DataTypes.IntegerType)
        && a instanceof NumericType
        && !(a instanceof DecimalType)) {
      return a;
    }
    if (digits(a) > 0 && digits(b) > 0) {
      return DataTypes.createDecimalType(Math.max(digits(a), digits(b)), 0);
    }
    boolean times = Set.of(a, b).equals(Set.of(DataTypes.DateType, DataTypes.TimestampType));
    return times ? DataTypes.TimestampType : DataTypes.StringType;
  }

  /** Those that Spark sets aside for a whole number of this type, or 0 for any other type. */
  private static int digits(DataType type) {
    return type instanceof DecimalType decimal
        ? decimal.precision()
        : Map.of(DataTypes.IntegerType, 10, DataTypes.LongType, 20).getOrDefault(type, 0);
  }
}
