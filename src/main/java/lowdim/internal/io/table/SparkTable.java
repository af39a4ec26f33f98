package lowdim.internal.io.table;

import java.io.IOException;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.NanosecondColumns;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.spark.PrintedPlan;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * A table of the catalog, or files that a Spark data source reads.
 *
 * @param rows the columns of the schema, and the helper columns that {@code place} refers to
 * @param keys numeric columns that are no measurements, such as the index of pandas
 * @param unreadable the columns that Spark cannot read, each with the fault as the end of a
 *     sentence
 * @param listed the files under the input's path, or empty if they were not listed
 * @param files the Parquet or ORC files if lowdim chose them itself, or else null
 */
public record SparkTable(
    String description,
    Dataset<Row> rows,
    StructType schema,
    Set<String> keys,
    Map<String, String> unreadable,
    Place place,
    List<DataFile> listed,
    ColumnarFiles files) {

  /** Spark's sources that list a folder without regard to a table's log. */
  private static final Pattern FILE_SOURCE =
      Pattern.compile("(?i)parquet|orc|avro|csv|json|xml|text|libsvm");

  /**
   * Where a row comes from.
   *
   * @param row counts from 1 in its file, and is null where Spark cannot tell it
   */
  record Place(Column file, Column row) {}

  public static SparkTable fromCatalog(Request request, String name) {
    Dataset<Row> rows = load(request, () -> reader(request).table(name));
    return TableFiles.open(request, "table", name, rows)
        .orElseGet(() -> whole(request, "table", List.of(), rows));
  }

  public static SparkTable fromSource(Request request, String format) throws IOException {
    if (!FILE_SOURCE.matcher(format).matches()) {
      Dataset<Row> rows = load(request, () -> reader(request).format(format).load(request.path()));
      String name =
          "delta.`"
              + request.storage().qualified(request.path()).toString().replace("`", "``")
              + "`";
      return (format.equalsIgnoreCase("delta")
              ? TableFiles.open(request, format, name, rows)
              : Optional.<SparkTable>empty())
          .orElseGet(() -> whole(request, format, List.of(), rows));
    }
    Listing listing = new Listing(request.storage(), request.path());
    Set<String> uncommitted =
        listing.files().stream()
            .map(file -> file.path().getName())
            .collect(Collectors.toCollection(HashSet::new));
    CommitLogs.committed(request, listing)
        .forEach(file -> uncommitted.remove(file.path().getName()));
    // Without these options, the columns are those of one part, and CSV parts are matched by
    // position.
    DataFrameReader reader =
        request
            .spark()
            .read()
            .option("mergeSchema", true)
            .option("enforceSchema", false)
            .options(request.options().sourceOptions());
    Dataset<Row> rows = load(request, () -> reader.format(format).load(request.pathForSpark()));
    for (String file : uncommitted.isEmpty() ? new String[0] : rows.inputFiles()) {
      if (uncommitted.contains(DataFile.ofUri(file).path().getName())) {
        throw request.refusal(
            "Spark's %s reader would read %s, which the commit log does not list. Give the folder that holds the log, or leave out --read-option.",
            format, shown(file));
      }
    }
    return whole(request, format, listing.files(), rows);
  }

  private static SparkTable whole(
      Request request, String description, List<DataFile> listed, Dataset<Row> rows) {
    Place place =
        new Place(functions.lit(request.path()), functions.lit(null).cast(DataTypes.LongType));
    List<Footer> foreign = Footer.ofForeignFiles(request, rows);
    Set<String> keys = new HashSet<>();
    foreign.forEach(part -> keys.addAll(part.keyColumns));
    keys.retainAll(List.of(rows.columns()));
    Dataset<Row> timed =
        description.equalsIgnoreCase("parquet")
            ? NanosecondColumns.asTimes(request, rows, foreign)
            : rows;
    return new SparkTable(description, timed, timed.schema(), keys, Map.of(), place, listed, null);
  }

  /** For a value of {@link Place#file}. */
  static String shown(String file) {
    return file.matches("file:/\\S*") ? URI.create(file).getPath() : file;
  }

  /** Whether two jobs may see different rows, as behind a view with a limit or dropDuplicates. */
  boolean isView() {
    return description.equals("table")
        && PrintedPlan.operators(rows, "extended")
            .anyMatch(operator -> operator.name().equals("View"));
  }

  static DataFrameReader reader(Request request) {
    return request.spark().read().options(request.options().sourceOptions());
  }

  static Dataset<Row> load(Request request, Callable<Dataset<Row>> loader) {
    try {
      Dataset<Row> rows = loader.call();
      if (rows.columns().length > Limits.COLUMNS) {
        throw new IOException(
            Phrases.format("it has more than the limit of %,d columns", Limits.COLUMNS));
      }
      return rows;
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them.
      throw unreadable(request.path(), e);
    }
  }

  public static BadInputException unreadable(String input, Exception cause) {
    return new BadInputException(
        Phrases.format(
            "%s cannot be read by Spark (%s). Check the name and --format, and that Spark has the package for this source.",
            input, Phrases.reason(cause)),
        cause);
  }
}
