package lowdim.internal.io;

import java.io.IOException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.Phrases;
import lowdim.internal.io.array.ArrayFormat;
import lowdim.internal.io.csv.CsvFormat;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Listing;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.image.ImageFormat;
import lowdim.internal.io.json.JsonFormat;
import lowdim.internal.io.libsvm.LibsvmFormat;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.ParsedSource;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Source;
import lowdim.internal.io.spark.ColumnarFiles;
import lowdim.internal.io.spark.CommitLogs;
import lowdim.internal.io.spark.SparkSource;
import lowdim.internal.io.spark.SparkTable;
import org.apache.hadoop.fs.Path;

/** Tells the format of an input, by the flag or else by its content, and opens it. */
public final class Formats {
  private static final String TABLE_PREFIX = "table:";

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

  static Source open(Request request) throws IOException {
    Optional<String> table = tableName(request.path());
    if (table.isPresent()) {
      return new SparkSource(request, SparkTable.fromCatalog(request, table.get()));
    }
    String given = request.options().format();
    Map<String, String> options = request.options().sourceOptions();
    FileFormat named = given == null ? null : FileFormat.named(given).orElse(null);
    // Options for Spark's reader show that the user wants that one, even for CSV or JSON.
    if (given != null && (named == null || (!options.isEmpty() && !named.isColumnar()))) {
      return new SparkSource(request, SparkTable.fromSource(request, given));
    }
    if (given == null && isDelta(request)) {
      return new SparkSource(request, SparkTable.fromSource(request, "delta"));
    }
    List<DataFile> files =
        ofOneFormat(request, withoutStrays(request, committed(request), named), named);
    FileFormat format = named != null ? named : FormatGuess.of(request, files.get(0));
    if (format != FileFormat.IMAGES && options.isEmpty()) {
      mentionSubfolders(request, files);
    }
    if (format.isColumnar()) {
      return new SparkSource(
          request,
          options.keySet().stream().anyMatch(key -> LISTING_OPTION.matcher(key).matches())
              ? SparkTable.fromSource(request, format.label())
              : ColumnarFiles.open(request, format, files));
    }
    if (!options.isEmpty()) {
      throw request.refusal(
          "--read-option is for Spark's readers, and this input would go to lowdim's own. Name"
              + " Spark's with --format, or leave the option out.");
    }
    Scan scan =
        switch (format) {
          case IDX, NPY -> ArrayFormat.plan(request.withFoldersOf(files), files);
          case LIBSVM -> LibsvmFormat.plan(request.withFoldersOf(files), files);
          case JSONL -> JsonFormat.plan(request.withFoldersOf(files), files);
          case IMAGES -> ImageFormat.plan(request, files);
          default -> CsvFormat.plan(request.withFoldersOf(files), files);
        };
    return new ParsedSource(request, scan);
  }

  private static List<DataFile> committed(Request request) throws IOException {
    Listing listing = new Listing(request.storage(), request.path());
    List<DataFile> files = CommitLogs.committed(request, listing);
    int others = listing.files().size() - files.size();
    if (files.isEmpty() && others > 0) {
      throw request.refusal(
          "its commit log lists none of its %s. Wait until a write has finished.",
          Phrases.count(others, "file"));
    }
    if (others > 0) {
      request.notice(
          "ignored %s that its commit log does not list.", Phrases.count(others, "file"));
    }
    return files;
  }

  /** Spark would pass over them, and they may hold a backup. */
  private static void mentionSubfolders(Request request, List<DataFile> files) {
    Path root = request.storage().qualified(request.path());
    List<DataFile> deeper =
        files.stream().filter(file -> !root.equals(file.path().getParent())).toList();
    if (!deeper.isEmpty() && deeper.size() < files.size()) {
      request.notice(
          "it is read with %s in its subfolders, such as %s. A pattern such as 'DIR/*.%s' leaves them out.",
          Phrases.count(deeper.size(), "file"), deeper.get(0), deeper.get(0).extension());
    }
  }

  /** One parser would misread the files of another, so --format must choose among them. */
  private static List<DataFile> ofOneFormat(
      Request request, List<DataFile> files, FileFormat named) {
    Map<FileFormat, DataFile> examples = new EnumMap<>(FileFormat.class);
    files.forEach(
        file ->
            FileFormat.byExtension(file).ifPresent(format -> examples.putIfAbsent(format, file)));
    if (examples.size() < 2) {
      return files;
    }
    if (named == null || !examples.containsKey(named)) {
      throw request.refusal(
          "it holds files of several formats, such as %s. Choose one with --format, or with a pattern such as 'DIR/*.parquet'.",
          examples.values().stream().map(DataFile::toString).collect(Collectors.joining(" and ")));
    }
    return only(request, files, file -> FileFormat.byExtension(file).orElse(named) == named);
  }

  /** Read as plain Parquet, a Delta table would bring back its deleted rows. */
  private static boolean isDelta(Request request) throws IOException {
    Path log = Storage.suffixed(request.storage().qualified(request.path()), "/_delta_log");
    return request.storage().isFolder(log);
  }

  /** Leaves out empty files and, in a folder, those of another kind than most of the data. */
  private static List<DataFile> withoutStrays(
      Request request, List<DataFile> all, FileFormat named) {
    List<DataFile> filled =
        all.stream().filter(file -> file.length() > 0 || file.hasImageName()).toList();
    if (filled.isEmpty()) {
      throw request.refusal("it is empty. Check that it is the right path, and was copied whole.");
    }
    long images = filled.stream().filter(DataFile::hasImageName).count();
    // Among CSV files, notes.csv is data.
    Set<FileFormat> formats =
        filled.stream()
            .filter(file -> !file.hasNoteName())
            .flatMap(file -> FileFormat.byExtension(file).stream())
            .collect(Collectors.toSet());
    Predicate<DataFile> isNote =
        file ->
            file.hasNoteName() && FileFormat.byExtension(file).filter(formats::contains).isEmpty();
    Predicate<DataFile> wanted =
        named == FileFormat.IMAGES || (named == null && 2 * images > filled.size())
            ? DataFile::hasImageName
            : file -> !file.hasImageName() && !isNote.test(file);
    return filled.stream().anyMatch(wanted) ? only(request, filled, wanted) : filled;
  }

  private static List<DataFile> only(
      Request request, List<DataFile> files, Predicate<DataFile> wanted) {
    Map<Boolean, List<DataFile>> sorted = files.stream().collect(Collectors.partitioningBy(wanted));
    if (!sorted.get(false).isEmpty()) {
      request.notice(
          "ignored %s: %s.",
          Phrases.count(sorted.get(false).size(), "stray file"),
          Phrases.list(sorted.get(false).stream().map(file -> file.path().getName()).toList()));
    }
    return sorted.get(true);
  }
}
