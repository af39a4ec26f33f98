package lowdim.internal.io.table;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;

/**
 * Finds the commit logs, in the input folder or above it, that say which files hold committed data.
 * Either the log is obeyed or the input is refused, since reading all the files would bring back
 * rows that were deleted or never committed.
 */
public final class CommitLogs {
  private static final Pattern HIVE_TRANSACTION =
      Pattern.compile("((delete_)?delta_\\d{7,}|base)_\\d{7,}(_.*)?");

  private static final Pattern HIVE_FILE =
      Pattern.compile("_orc_acid_version|_metadata_acid|bucket_\\d++.*|\\d{6}_\\d++");

  /** What a table's own files end in. */
  private static final Pattern TABLE_FILE = Pattern.compile("parquet|orc|avro|");

  private final Request request;
  private final Listing listing;
  private final Map<Path, Predicate<DataFile>> rules = new HashMap<>();

  private CommitLogs(Request request, Listing listing) {
    this.request = request;
    this.listing = listing;
  }

  /**
   * The listed files, less those that a log leaves out. A file that the user named is read as it
   * is.
   */
  public static List<DataFile> committed(Request request, Listing listing) throws IOException {
    List<DataFile> files = listing.files();
    if (files.size() == 1
        && files.get(0).path().equals(request.storage().qualified(request.path()))) {
      return files;
    }
    CommitLogs logs = new CommitLogs(request, listing);
    Map<Path, Predicate<DataFile>> byFolder = new HashMap<>();
    List<DataFile> committed = new ArrayList<>();
    for (DataFile file : files) {
      Path folder = file.path().getParent();
      if (!byFolder.containsKey(folder)) {
        byFolder.put(
            folder,
            logs.rule(folder)
                .and(logs.rule(request.storage().resolved(folder)))
                .and(DatabricksCommits.of(request, folder, logs.namesIn(folder))));
      }
      if (byFolder.get(folder).test(file)) {
        committed.add(file);
      }
    }
    return committed;
  }

  /** What the logs in this folder and above it allow. */
  private Predicate<DataFile> rule(Path folder) throws IOException {
    if (folder == null) {
      return file -> true;
    }
    if (!rules.containsKey(folder)) {
      rules.put(folder, rule(folder.getParent()).and(ownRule(folder)));
    }
    return rules.get(folder);
  }

  /** A log above the input speaks only for the files that its writer could have made. */
  private Predicate<DataFile> ownRule(Path folder) throws IOException {
    boolean inInput = listing.namesIn(folder).isPresent();
    Optional<String> table = tableIn(folder);
    if (table.isPresent()) {
      return file -> {
        if (inInput || TABLE_FILE.matcher(file.extension()).matches()) {
          throw request.refusal(
              "%s belongs to %s. Its files also hold rows that were deleted or never committed, so"
                  + " they are not read alone. To read a part of it, give table:NAME of a view.",
              Storage.shown(folder), table.get());
        }
        return true;
      };
    }
    if (!has(folder, SinkLog.FOLDER)) {
      return file -> true;
    }
    Set<String> names = SinkLog.fileNames(request, folder);
    if (inInput) {
      SinkLog.requireAll(request, names, listing.files());
    }
    return file ->
        names.contains(file.path().getName())
            || !(inInput || file.path().getName().startsWith("part-"));
  }

  /** The kind of table, and how to read it. */
  private Optional<String> tableIn(Path folder) throws IOException {
    String byFormat = " table, which --format %s reads from that folder, with its package";
    if (has(folder, "_delta_log")) {
      return Optional.of("a Delta" + byFormat.formatted("delta"));
    }
    if (has(folder, ".hoodie")) {
      return Optional.of("a Hudi" + byFormat.formatted("hudi"));
    }
    if (has(folder, "data")
        && has(folder, "metadata")
        && isIcebergLog(namesIn(Storage.suffixed(folder, "/metadata")))) {
      return Optional.of("an Iceberg" + byFormat.formatted("iceberg"));
    }
    if (has(folder, "snapshot") && has(folder, "manifest") && has(folder, "schema")) {
      return Optional.of("a Paimon" + byFormat.formatted("paimon"));
    }
    return HIVE_TRANSACTION.matcher(folder.getName()).matches()
            && namesIn(folder).stream().anyMatch(HIVE_FILE.asMatchPredicate())
        ? Optional.of("a transactional Hive table, which Hive can export")
        : Optional.empty();
  }

  private static boolean isIcebergLog(Set<String> names) {
    return names.stream().anyMatch(name -> name.contains(".metadata.json"));
  }

  /**
   * A folder above the input may be huge, so it is not listed. It may also be forbidden or no real
   * folder, which each file system says with an exception of its own.
   */
  private boolean has(Path folder, String name) {
    Optional<Set<String>> names = listing.namesIn(folder);
    try {
      return names.isPresent()
          ? names.get().contains(name)
          : request.storage().fileSystem(folder).exists(Storage.suffixed(folder, "/" + name));
    } catch (Exception outOfReach) { // Scala throws checked exceptions without declaring them.
      return false;
    }
  }

  private Set<String> namesIn(Path folder) throws IOException {
    Optional<Set<String>> names = listing.namesIn(folder);
    return names.isPresent() ? names.get() : request.storage().namesIn(folder);
  }
}
