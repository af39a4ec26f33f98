package lowdim.internal.io.output;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Formats;
import lowdim.internal.io.scan.JsonColumns;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;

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

  private final String path;

  /** Null for a table, like the destination. */
  private final String format;

  private final Writer writer;

  private final List<String> classes;

  /** Null for a table. */
  private final Destination destination;

  private final StoredModel model;

  private Output(
      String path,
      Destination destination,
      String format,
      Writer writer,
      List<String> classes,
      StoredModel model) {
    this.model = model;
    this.classes = classes;
    this.path = path;
    this.destination = destination;
    this.format = format;
    this.writer = writer;
  }

  /** Refuses an output that overlaps an input, or that exists and may not be replaced. */
  public static Output check(Footprint job, String path, WriteOptions options) {
    Optional<String> name = Formats.tableName(path);
    if (name.isPresent()) {
      TableDestination table =
          new TableDestination(job, name.get(), options.format(), options.overwrite());
      table.check();
      return new Output(
          path,
          null,
          null,
          (replacement, rows, names, label) -> table.write(replacement, JsonColumns.parsed(rows)),
          new ArrayList<>(),
          new StoredModel(job, path, options, false));
    }
    String format =
        options.format() != null ? options.format().toLowerCase(Locale.ROOT) : formatOf(path);
    Destination destination =
        new Destination(job, path, options.overwrite(), format.equals("delta"));
    List<String> classes = new ArrayList<>();
    StoredModel model =
        new StoredModel(job, destination.location(), options, !format.matches("npy|delta"));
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
            MatrixOutput matrix =
                new MatrixOutput(
                    destination,
                    destination.kept(),
                    format.equals("npy"),
                    options.guardFormulas(),
                    job::notice);
            yield (replacement, rows, names, label) ->
                matrix.write(replacement, rows, label, classes);
          }
          default -> {
            requireSource(job.spark(), format);
            yield (replacement, rows, names, label) -> {
              Dataset<Row> typed = JsonColumns.parsed(rows);
              if (format.equals("delta")) {
                destination.writeDelta(replacement, typed);
              } else {
                destination.write(
                    replacement,
                    model.addedTo(draft -> SparkWriters.of(typed, format).save(draft.path())));
              }
              destination.removeKept(replacement);
            };
          }
        };
    return new Output(destination.location(), destination, format, writer, classes, model);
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
    model.settle(replacement);
  }

  /** The place of a model that is to be kept with this output. It refuses one that is taken. */
  public StoredModel withModel() {
    model.check();
    return model;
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

  /** Writes the one column, whose values are whole rows: as a struct, or as {@link JsonColumns}. */
  public void writeWhole(Replacement replacement, Dataset<Row> rows) {
    if ("json".equals(format)
        && rows.schema().fields()[0].dataType().equals(DataTypes.StringType)) {
      writeParts(replacement, draft -> draft.writeJsonLines(rows));
    } else {
      write(
          replacement,
          JsonColumns.parsed(rows).toDF("row").select("row.*"),
          List.of(),
          Optional.empty());
    }
  }

  /** The text labels in the order of their numbers in a LIBSVM file, once that is written. */
  public List<String> classes() {
    return List.copyOf(classes);
  }

  /** Gives these labels the numbers that they had in an earlier file. */
  public void numberFirst(List<String> labels) {
    classes.addAll(labels);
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
    destination.write(replacement, model.addedTo(parts));
    destination.removeKept(replacement);
    model.settle(replacement);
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
}
