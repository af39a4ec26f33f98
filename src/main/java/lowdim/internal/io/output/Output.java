package lowdim.internal.io.output;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.Phrases;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.Formats;
import lowdim.internal.io.Input;
import lowdim.internal.io.fs.Replacement;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;

/** Where results go: checked before the work, and replaced only once the new result is whole. */
public final class Output {
  private static final Pattern EXTENSION =
      Pattern.compile("(?s).*\\.(csv|libsvm|svm|npy|orc|jsonl?|tsv|txt|xlsx?|npz)(\\.gz)?");

  private interface Writer {
    void write(
        Replacement replacement,
        Dataset<Row> rows,
        List<String> coordinateNames,
        Optional<String> labelCol);
  }

  private final Footprint job;
  private final String path;

  /** Null for a table, like the destination. */
  private final String format;

  private final Writer writer;

  /** Null for a table. */
  private final Destination destination;

  private Output(
      Footprint job, String path, Destination destination, String format, Writer writer) {
    this.job = job;
    this.path = path;
    this.destination = destination;
    this.format = format;
    this.writer = writer;
  }

  /** Refuses an output that overlaps an input, or that exists and may not be replaced. */
  public static Output check(
      Footprint job, String path, WriteOptions options, Consumer<String> notices) {
    SparkSession spark = job.spark();
    Optional<String> name = Formats.tableName(path);
    if (name.isPresent()) {
      TableDestination table =
          new TableDestination(spark, name.get(), options.format(), options.overwrite());
      table.check(job);
      return new Output(
          job,
          path,
          null,
          null,
          (replacement, rows, names, label) -> table.write(replacement, rows));
    }
    String format =
        options.format() != null ? options.format().toLowerCase(Locale.ROOT) : formatOf(path);
    // Whether a CSV file is an earlier output shows only once the result's columns are known.
    Destination destination =
        new Destination(
            job,
            path,
            options.overwrite(),
            file -> new EarlierOutput(job).isFile(file, lines -> true));
    Writer writer =
        switch (format) {
          case "csv" ->
              (replacement, rows, names, label) -> {
                destination.write(
                    replacement,
                    draft ->
                        SingleFile.write(
                            new FlatRows(rows).flattened(),
                            CsvWriter.file(
                                draft, new FlatRows(rows), names, options.guardFormulas())));
                destination.removeKept(replacement);
              };
          case "libsvm", "npy" -> {
            // Any CSV file may be one of kept columns, so the matrix beside it is the proof.
            Destination kept =
                new Destination(
                    job,
                    destination.location() + MatrixOutput.KEPT,
                    options.overwrite(),
                    file -> destination.holdsMatrix());
            MatrixOutput matrix =
                new MatrixOutput(
                    destination, kept, format.equals("npy"), options.guardFormulas(), notices);
            yield (replacement, rows, names, label) -> matrix.write(replacement, rows, label);
          }
          default -> {
            requireSource(spark, format);
            yield (replacement, rows, names, label) -> {
              writeBySpark(replacement, rows, format, destination, options.overwrite());
              destination.removeKept(replacement);
            };
          }
        };
    return new Output(job, destination.location(), destination, format, writer);
  }

  /**
   * Checks again, before the work, with what is known by now.
   *
   * @param coordinateNames as for {@link #write}
   * @param coordinates their number
   */
  public void checkAgainst(Input input, List<String> coordinateNames, int coordinates) {
    if (destination != null) {
      EarlierCsv csv = new EarlierCsv(input, CsvWriter.coordinates(coordinateNames, coordinates));
      destination.replaceOnly(file -> new EarlierOutput(job).isFile(file, csv::test));
    }
  }

  /**
   * Writes every column of the rows, in their order. They are there once the replacement is
   * committed.
   *
   * @param coordinateNames the header for {@link Columns#PROJECTED}, or none for p0, p1 and so on
   * @param labelCol which LIBSVM puts first
   */
  public void write(
      Replacement replacement,
      Dataset<Row> rows,
      List<String> coordinateNames,
      Optional<String> labelCol) {
    writer.write(replacement, rows, coordinateNames, labelCol);
  }

  /** Refuses a format that would not give codes back as they are. */
  public void requireRoomForCodes() {
    if (format != null && format.matches("csv|libsvm|json")) {
      throw BadInputException.of(
          "Codes are binary, and %s is text. Write them to Parquet, a table or a .npy file.",
          format.toUpperCase(Locale.ROOT));
    }
  }

  /** Refuses a format that holds only vectors, for a result that has none. */
  public void requireRoomForCells(String remedy) {
    if (format != null && format.matches("libsvm|npy")) {
      throw BadInputException.of(
          "%s can hold only vectors, and this result has none. %s.", path, remedy);
    }
  }

  /** Marks rows that have only their own columns, so that a later run may replace them. */
  public static Dataset<Row> asKeptRows(Dataset<Row> rows) {
    Metadata first = rows.schema().fields()[0].metadata();
    Column[] columns = Arrays.stream(rows.columns()).map(Columns::named).toArray(Column[]::new);
    columns[0] =
        columns[0].as(
            rows.columns()[0],
            new MetadataBuilder()
                .withMetadata(first)
                .putLong(EarlierOutput.KEPT_ROWS, EarlierOutput.signature(rows))
                .build());
    return rows.select(columns);
  }

  /** Where skipped rows are saved beside. */
  public String path() {
    return path;
  }

  public boolean isOneFile() {
    return format != null && format.matches("csv|libsvm|npy");
  }

  public boolean isCsv() {
    return "csv".equals(format);
  }

  public boolean isParquetFolder() {
    return "parquet".equals(format);
  }

  /** Instead of {@link #write}, for a caller that makes the parts of the folder itself. */
  public void writeParts(Replacement replacement, Destination.Content parts) {
    destination.write(replacement, parts);
    destination.removeKept(replacement);
  }

  private static String formatOf(String path) {
    Matcher extension = EXTENSION.matcher(path.toLowerCase(Locale.ROOT));
    return switch (extension.matches() ? extension.group(1) : "parquet") {
      case "parquet" -> "parquet";
      case "svm" -> "libsvm";
      case "jsonl" -> "json";
      case "csv", "libsvm", "npy", "orc", "json" -> extension.group(1);
      default ->
          throw BadInputException.of(
              "lowdim does not write .%s files. End the output in .csv, .libsvm, .npy or .parquet, or pass --output-format.",
              extension.group(1));
    };
  }

  /** Asking for a stream without a path shows whether Spark has a source, and reads nothing. */
  private static void requireSource(SparkSession spark, String format) {
    try {
      spark.readStream().format(format).load();
    } catch (Exception e) {
      // Scala throws checked exceptions without declaring them. Any other one proves the source is
      // there.
      if (String.valueOf(e.getMessage()).matches("(?s).*Failed to find (the )?data source.*")) {
        throw new BadInputException(
            "Spark has no data source "
                + Phrases.quoted(format)
                + ". Check --output-format, or add the source's package to Spark.",
            e);
      }
    }
  }

  private static void writeBySpark(
      Replacement replacement,
      Dataset<Row> rows,
      String format,
      Destination destination,
      boolean overwrite) {
    DataFrameWriter<Row> writer = rows.write().format(format);
    if (TableDestination.isTransactional(format)) {
      replacement.writeDirectly(
          () ->
              writer
                  .mode(overwrite ? SaveMode.Overwrite : SaveMode.ErrorIfExists)
                  .option("overwriteSchema", true)
                  .save(destination.location()));
    } else {
      destination.write(replacement, draft -> writer.save(draft.path()));
    }
  }
}
