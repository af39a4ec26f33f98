package lowdim.internal.io.direct;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.NanosecondColumns;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.io.parquet.SparkTypes;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.table.ParquetLists;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;

/**
 * Finds the Spark settings and the column types that {@link DirectProjection} does not support. A
 * job that has one is written by Spark instead.
 */
final class Obstacles {
  /** Each has a page and a dictionary in memory, once to read and once to write. */
  private static final int MOST_LEAVES = 64;

  /** Settings that change what Spark reads or writes, with the value at which they do not. */
  private static final Map<String, String> NEUTRAL =
      Map.of(
          "spark.sql.parquet.writeLegacyFormat", "false",
          "spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS",
          "spark.sql.parquet.int96TimestampConversion", "false",
          "spark.sql.parquet.binaryAsString", "false",
          "spark.sql.files.maxRecordsPerFile", "0");

  /**
   * Those of parquet-java's settings that change more than speed and size: who can read the output,
   * and what it holds.
   */
  private static final Pattern BINDING =
      Pattern.compile("crypt|bloom\\.filter\\.enabled|writer\\.version");

  private Obstacles() {}

  static Optional<CompressionCodecName> codec(SparkSession spark) {
    String name = spark.conf().get("spark.sql.parquet.compression.codec").toUpperCase(Locale.ROOT);
    return name.matches("NONE|UNCOMPRESSED|SNAPPY|GZIP|ZSTD")
        ? Optional.of(CompressionCodecName.valueOf(name.replace("NONE", "UNCOMPRESSED")))
        : Optional.empty();
  }

  static Optional<String> inSettings(SparkSession spark) {
    List<String> changed = new ArrayList<>();
    NEUTRAL.forEach(
        (name, neutral) -> {
          if (!spark.conf().get(name, neutral).equalsIgnoreCase(neutral)) {
            changed.add(name);
          }
        });
    if (codec(spark).isEmpty()) {
      changed.add("spark.sql.parquet.compression.codec");
    }

    spark.sessionState().newHadoopConf().getPropsWithPrefix("parquet.").keySet().stream()
        .filter(BINDING.asPredicate())
        .forEach(name -> changed.add("parquet." + name));
    return changed.stream().sorted().findFirst().map(name -> name + " is set");
  }

  static Optional<String> inColumns(
      SparkSession spark, ParquetLists lists, List<StructField> kept) {
    Footer first = lists.parts().get(0);
    if (lists.parts().stream().anyMatch(part -> !part.schemaDigest.equals(first.schemaDigest))) {
      return Optional.of("the parts have different columns");
    }
    List<ColumnDescriptor> leaves = new ArrayList<>();
    try (ParquetFile file = new ParquetFile(lists.storage(), first.file)) {
      for (StructField field : kept) {
        String name = field.name();
        boolean fromFolder = lists.folderColumns().contains(field);
        if (fromFolder
            ? FolderValue.of(field.dataType()).isEmpty()
            : first.unreadable.containsKey(name) || !isCopied(file, name)) {
          return Optional.of(BadValue.column(name) + " has a type that only Spark copies");
        }
        leaves.addAll(fromFolder ? List.of() : file.leavesOf(name));
      }
    } catch (IOException e) {
      throw first.file.unreadable(e);
    }
    if (leaves.size() > MOST_LEAVES) {
      return Optional.of("more than " + MOST_LEAVES + " columns are kept");
    }
    boolean dated =
        kept.stream()
            .anyMatch(
                field -> field.dataType().catalogString().matches("(?s).*\\b(date|timestamp).*"));
    return dated
            && (movesDates(spark) || lists.parts().stream().anyMatch(part -> part.hasOldCalendar))
        ? Optional.of("Spark may have to move kept dates between calendars")
        : Optional.empty();
  }

  /** Whether the column can go to the output as it is stored, and Spark can read it there. */
  private static boolean isCopied(ParquetFile file, String name) {
    return file.schema().containsField(name)
        && SparkTypes.of(file.schema().getType(name)).isPresent()
        && file.leavesOf(name).stream()
            .noneMatch(
                leaf ->
                    SparkTypes.isHalf(leaf.getPrimitiveType())
                        || (leaf.getPath().length > 1
                            && (KeptLeaf.isInt96(leaf.getPrimitiveType())
                                || NanosecondColumns.isNanoseconds(leaf.getPrimitiveType()))));
  }

  private static boolean movesDates(SparkSession spark) {
    return Stream.of(
            "datetimeRebaseModeInRead",
            "datetimeRebaseModeInWrite",
            "int96RebaseModeInRead",
            "int96RebaseModeInWrite")
        .anyMatch(
            mode -> !spark.conf().get("spark.sql.parquet." + mode).equalsIgnoreCase("CORRECTED"));
  }
}
