package lowdim.internal.io;

import java.io.IOException;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.io.scan.FileFormat;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.table.CommitLogs;
import org.apache.hadoop.fs.Path;

/** Chooses the files of a folder that are its data. */
final class InputFiles {
  private static final String SPLITS =
      "train(?:ing)?|test|t10k|val|valid|validation|dev|base|query|learn|groundtruth";

  /** As the Hugging Face Hub names the parts of a split. */
  private static final Pattern SHARD =
      Pattern.compile("((?:[^/=]++/)*+)([^/]+?)-\\d{5}-of-\\d{5}[^/]*+");

  private static final Pattern SPLIT =
      Pattern.compile("(?i)(?<![^/_.-])(" + SPLITS + ")(?![^/_.-])");
  private static final Pattern BESIDE_MATRIX =
      Pattern.compile("(.*[_.-])?((barcodes|features|genes)\\.tsv|peaks\\.bed)(\\.gz)?");

  private InputFiles() {}

  /**
   * @param named the format that the user gave, or null
   */
  static List<DataFile> of(Request request, FileFormat named) throws IOException {
    List<DataFile> files =
        ofOneFormat(request, withoutStrays(request, committed(request), named), named);
    if (request.storage().isFolder(request.storage().qualified(request.path()))) {
      requireOneSplit(request, files);
    }
    return files;
  }

  /** A pattern shows that the user means all that it matches. */
  private static void requireOneSplit(Request request, List<DataFile> files) {
    int root = request.storage().qualified(request.path()).toString().length() + 1;
    Map<String, String> patterns = new LinkedHashMap<>();

    String folder = request.path().replaceFirst("/*$", "/");
    for (DataFile file : files) {
      String name = file.location().substring(Math.min(root, file.location().length()));
      Matcher shard = SHARD.matcher(name);
      Matcher split = SPLIT.matcher(name);
      if (shard.matches()) {

        // The subsets of a data set lie in folders of their own.
        patterns.putIfAbsent(
            (shard.group(1).equals("data/") ? "" : shard.group(1)) + shard.group(2),
            folder + shard.group(1) + shard.group(2) + "-*");
      } else if (split.find()) {
        boolean isFolder = name.startsWith("/", split.end());
        int start = name.lastIndexOf('/', split.start()) + 1;
        String within =
            start == split.start() || isFolder
                ? name.substring(0, split.end())
                : name.substring(0, start) + "*" + split.group();
        patterns.putIfAbsent(split.group(), folder + within + (isFolder ? "" : "*"));
      }
    }
    if (patterns.keySet().stream().noneMatch(SPLIT.asPredicate()) || patterns.size() < 2) {
      return;
    }
    String one = patterns.getOrDefault("train", patterns.values().iterator().next());
    throw request.refusal(
        "it holds the splits %s. Pick one with a pattern such as '%s', or join them all with '%s'.",
        Phrases.list(List.copyOf(patterns.keySet())),
        one,
        one.substring(0, one.lastIndexOf('/') + 1) + (one.endsWith("-*") ? "*-of-*" : "*"));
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
  static void mentionSubfolders(Request request, List<DataFile> files) {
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

  /**
   * Leaves out empty files unless all are, and, in a folder, those of another kind than most of the
   * data.
   */
  private static List<DataFile> withoutStrays(
      Request request, List<DataFile> all, FileFormat named) {
    List<DataFile> filled =
        all.stream().filter(file -> file.length() > 0 || file.hasImageName()).toList();
    if (filled.isEmpty()) {
      return all;
    }
    long images = filled.stream().filter(DataFile::hasImageName).count();
    // Among CSV files, notes.csv is data.
    Set<FileFormat> formats =
        filled.stream()
            .filter(file -> !file.hasNoteName())
            .flatMap(file -> FileFormat.byExtension(file).stream())
            .collect(Collectors.toSet());
    Predicate<DataFile> listsCells =
        file ->
            named != FileFormat.CSV
                && formats.contains(FileFormat.MTX)
                && BESIDE_MATRIX.matcher(file.path().getName()).matches();
    if (filled.stream().anyMatch(listsCells) && !request.options().transposes()) {
      request.warn(
          "single-cell data has a row for each gene. For a row for each cell, pass --transpose.");
    }
    boolean projector =
        filled.stream()
            .anyMatch(file -> file.path().getName().matches("(vectors?|tensors?|vecs)\\.tsv"));
    Predicate<DataFile> isNote =
        listsCells
            .or(file -> projector && file.path().getName().matches("meta(data)?\\.tsv"))
            .or(
                file ->
                    file.hasNoteName()
                        && (file.path().getName().startsWith("dataset_")
                            || FileFormat.byExtension(file).filter(formats::contains).isEmpty()));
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
