package lowdim.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import lowdim.internal.io.array.ArrayFormat;
import lowdim.internal.io.array.ArrayLabels;
import lowdim.internal.io.array.NpzFormat;
import lowdim.internal.io.csv.CsvFormat;
import lowdim.internal.io.csv.TextLabels;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.image.ImageFormat;
import lowdim.internal.io.json.JsonFormat;
import lowdim.internal.io.libsvm.LibsvmFormat;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.FolderColumns;
import lowdim.internal.io.scan.NoRows;
import lowdim.internal.io.scan.ParsedSource;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.SideColumns;
import lowdim.internal.io.scan.Source;
import lowdim.internal.io.sparse.MatrixMarket;
import lowdim.internal.io.table.ColumnarFiles;
import lowdim.internal.io.table.SparkSource;
import lowdim.internal.io.table.SparkTable;
import lowdim.internal.io.words.WordFormat;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;

/** Tells the format of an input, by the flag or else by its content, and opens it. */
public final class Formats {
  private static final String TABLE_PREFIX = "table:";

  /** The first file with each ending is checked for a format that is not read, up to this many. */
  private static final int KINDS_CHECKED = 8;

  /** With one of these, the user asks Spark to choose the files. */
  private static final Pattern LISTING_OPTION =
      Pattern.compile(
          "(?i)basePath|pathGlobFilter|recursiveFileLookup|modified(Before|After)|ignoreCorruptFiles");

  private Formats() {}

  public static Optional<String> tableName(String path) {
    return path.startsWith(TABLE_PREFIX)
        ? Optional.of(path.substring(TABLE_PREFIX.length()))
        : Optional.empty();
  }

  /**
   * An opened input.
   *
   * @param unusedFlags those that were given and mean nothing to its format
   */
  record Opened(Source source, Set<ReadFlag<?>> unusedFlags) {}

  static Opened open(Request request) throws IOException {
    ReadOptions options = request.options();
    Optional<String> table = tableName(request.path());
    if (table.isPresent()) {
      return bySpark(request, null, SparkTable.fromCatalog(request, table.get()));
    }
    String given = options.get(ReadFlag.FORMAT);
    Set<String> sourceOptions = options.sourceOptions().keySet();
    FileFormat named = given == null ? null : FileFormat.named(given).orElse(null);
    // Options for Spark's reader show that the user wants that one, even for CSV or JSON.
    if (given != null && (named == null || (!sourceOptions.isEmpty() && !named.isColumnar()))) {
      return bySpark(request, null, SparkTable.fromSource(request, given));
    }
    if (given == null && isDelta(request)) {
      return bySpark(request, null, SparkTable.fromSource(request, "delta"));
    }
    List<DataFile> files = InputFiles.of(request, named);
    if (files.isEmpty()) {
      return new Opened(
          new ParsedSource(request, NoRows.plan(request, files, List.of())), Set.of());
    }
    FileFormat format = FormatGuess.of(request, files.get(0), named);
    Set<String> endings = new HashSet<>(Set.of(files.get(0).extension()));
    for (DataFile file : files) {
      if (endings.size() < KINDS_CHECKED && endings.add(file.extension())) {
        var unused = FormatGuess.of(request, file, format);
      }
    }
    if (format != FileFormat.IMAGES && sourceOptions.isEmpty()) {
      InputFiles.mentionSubfolders(request, files);
    }
    if (format.isColumnar()) {
      return bySpark(
          request,
          format,
          sourceOptions.stream().anyMatch(LISTING_OPTION.asMatchPredicate())
              ? SparkTable.fromSource(request, format.label())
              : ColumnarFiles.open(request, format, files));
    }
    if (options.readsCodes() && format != FileFormat.NPY) {
      throw request.noCodes();
    }
    if (!sourceOptions.isEmpty()) {
      throw request.refusal(
          "--read-option is for Spark's readers, and this input would go to lowdim's own. Name"
              + " Spark's with --format, or leave the option out.");
    }
    return new Opened(
        new ParsedSource(request, labelled(request, format, files)), options.unusedBy(format));
  }

  private static Opened bySpark(Request request, FileFormat format, SparkTable table) {
    if (request.options().namesLabelsFile()) {
      throw request.refusal(
          "--labels-file does not apply to what Spark reads, whose rows need not be in any order. Add the labels as a column, and name it with --label.");
    }
    Set<ReadFlag<?>> unused = request.options().unusedBy(format);
    if (tableName(request.path()).isPresent() && request.options().get(ReadFlag.FORMAT) != null) {
      unused.add(ReadFlag.FORMAT);
    }
    return new Opened(new SparkSource(request, table), unused);
  }

  private static Scan labelled(Request request, FileFormat format, List<DataFile> files)
      throws IOException {
    if (format == FileFormat.IMAGES) {
      if (request.options().namesLabelsFile()) {
        throw request.refusal(
            "--labels-file does not apply to images, whose labels are their folders. Leave it out.");
      }
      return ImageFormat.plan(request, files);
    }
    Storage storage = request.storage();
    List<String> outside = new ArrayList<>(FolderColumns.names(request, files));
    DataFile file = request.labelsFile(files.size()).orElse(null);
    boolean array = file != null && ArrayFormat.isArray(storage, file);
    if (file == null || (array && (format == FileFormat.IDX || format == FileFormat.NPY))) {
      return plan(request.withOutsideColumns(outside), format, files);
    }
    var unused = FormatGuess.of(request, file, FileFormat.CSV);
    SideColumns labels =
        array
            ? new ArrayLabels(storage, file)
            : TextLabels.of(storage, file, request.options().get(ReadFlag.ENCODING));
    outside.addAll(labels.names());
    return LabelledReaders.around(
        request, plan(request.withOutsideColumns(outside), format, files), file, labels);
  }

  private static Scan plan(Request request, FileFormat format, List<DataFile> files)
      throws IOException {
    return switch (format) {
      case IDX, NPY, FVECS -> ArrayFormat.plan(request, format, files);
      case NPZ -> NpzFormat.plan(request, files);
      case MTX -> MatrixMarket.plan(request, files);
      case WORDS -> WordFormat.plan(request, files);
      case LIBSVM -> LibsvmFormat.plan(request, files);
      case JSONL -> JsonFormat.plan(request, files);
      default -> CsvFormat.plan(request, files);
    };
  }

  /** Read as plain Parquet, a Delta table would bring back its deleted rows. */
  private static boolean isDelta(Request request) throws IOException {
    Path log = Storage.suffixed(request.storage().qualified(request.path()), "/_delta_log");
    return request.storage().isFolder(log);
  }
}
