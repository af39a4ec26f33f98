package lowdim.internal.io.output;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.CodeLayout;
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

  private static final String ONE_FILE = "csv|libsvm|npy";

  private interface Writer {
    void write(
        Replacement replacement,
        Dataset<Row> rows,
        List<String> coordinateNames,
        Optional<String> labelCol);
  }

  private final String path;

  /** Null for a table. */
  private final String format;

  private final WriteOptions options;
  private final List<String> classes = new ArrayList<>();
  private Writer writer;

  /** Null for a table, and for a folder that gets more rows. */
  private Destination destination;

  /** Null unless rows are added to some that are there. */
  private Existing existing;

  private StoredModel model;

  /** That of the model that makes the rows, or null. */
  private String modelId;

  private Output(String path, String format, WriteOptions options) {
    this.path = path;
    this.format = format;
    this.options = options;
  }

  /**
   * Refuses an output that overlaps an input, or that exists and may be neither replaced nor added
   * to.
   */
  public static Output check(Footprint job, String path, WriteOptions options) {
    Optional<String> name = Formats.tableName(path);
    if (name.isPresent()) {
      return new Output(path, null, options).toTable(job, name.get());
    }
    String named = options.format() == null ? null : options.format().toLowerCase(Locale.ROOT);
    String format = named == null ? formatOf(path) : named;
    if (format.matches(ONE_FILE) && (options.append() || !options.partitionBy().isEmpty())) {
      throw BadInputException.of(
          "--append and --partition-by are for a folder or a table, and %s is one file. Write Parquet or a table, or leave them out.",
          path);
    }
    Optional<AppendedFolder> folder =
        options.append() ? AppendedFolder.at(job, path, named, format) : Optional.empty();
    if (folder.isPresent()) {
      Output output = new Output(folder.get().folder().toString(), folder.get().format(), options);
      output.existing = folder.get().existing();
      output.writer =
          (replacement, rows, names, label) ->
              folder.get().write(replacement, JsonColumns.parsed(rows));
      output.model = new StoredModel(job, output.path, options, !output.format.equals("delta"));
      return output;
    }
    // An earlier run without rows may have left a folder, which holds nothing to lose.
    boolean replaces =
        options.overwrite() || (options.append() && AppendedFolder.isFolder(job, path));
    Destination destination = new Destination(job, path, replaces, format.equals("delta"));
    return new Output(destination.location(), format, options).to(job, destination);
  }

  private Output toTable(Footprint job, String name) {
    TableDestination table =
        new TableDestination(
            job, name, options.format(), options.overwrite(), options.partitionBy());
    existing = options.append() ? table.existing().orElse(null) : null;
    if (existing == null) {
      table.check();
      writer =
          (replacement, rows, names, label) ->
              table.write(replacement, Existing.marked(JsonColumns.parsed(rows), modelId));
    } else {
      writer =
          (replacement, rows, names, label) ->
              table.append(replacement, JsonColumns.parsed(rows), existing, modelId);
    }
    model = new StoredModel(job, path, options, false);
    return this;
  }

  private Output to(Footprint job, Destination place) {
    destination = place;
    model = new StoredModel(job, path, options, !format.matches("npy|delta"));
    writer =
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
                destination.writeDelta(
                    replacement, Existing.marked(typed, modelId), options.partitionBy());
              } else {
                destination.write(
                    replacement,
                    model.addedTo(
                        draft ->
                            SparkWriters.of(typed, format, options.partitionBy())
                                .save(draft.path())));
              }
              destination.removeKept(replacement);
            };
          }
        };
    return this;
  }

  /**
   * Notes which model makes the rows, and refuses to add them to those of another. The layout is
   * null for a projection.
   */
  public void madeBy(String id, CodeLayout codes) {
    modelId = id;
    if (existing != null) {
      existing.requireModel(id, codes);
    } else if (destination != null) {
      destination.model = id;
    }
  }

  /**
   * Whether it is appended to, and has either its model with it or rows whose model is elsewhere.
   */
  public boolean keepsItsModel(SparkSession spark) {
    return existing != null && (StoredModel.isWith(spark, path) || !existing.rows().isEmpty());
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
    for (String name : options.partitionBy()) {
      if (!Columns.has(rows.schema(), name) || name.equalsIgnoreCase(Columns.PROJECTED)) {
        throw BadInputException.of(
            "--partition-by cannot be %s. The result has the columns %s. Name one that holds no vectors, or add it with --keep.",
            Phrases.quoted(name), Phrases.list(List.of(rows.columns())));
      }
    }
    if (existing != null) {
      existing.requireFit(JsonColumns.parsed(rows).schema(), options.partitionBy());
    }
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
        && isWrittenWhole()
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
    return format != null && format.matches(ONE_FILE);
  }

  public boolean isCsv() {
    return "csv".equals(format);
  }

  public boolean isParquetFolder() {
    return "parquet".equals(format);
  }

  /** Whether it is neither appended to nor partitioned, which both take Spark's writer. */
  public boolean isWrittenWhole() {
    return existing == null && options.partitionBy().isEmpty();
  }

  /**
   * Instead of {@link #write}, for a caller that makes the parts of a folder that {@link
   * #isWrittenWhole}.
   */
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
