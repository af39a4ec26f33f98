package lowdim.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.BadInputException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;

/** One walk over a file, a folder or a pattern. Schema and rows both come from its list. */
final class Listing {
  private static final int DEEPEST_FOLDER = 32;

  private final Storage storage;
  private final List<DataFile> files = new ArrayList<>();
  private final Map<Path, Set<String>> folders = new HashMap<>();

  Listing(Storage storage, String path) throws IOException {
    this.storage = storage;
    List<FileStatus> roots = storage.matches(path);
    if (roots.isEmpty()) {
      throw storage.absent(path);
    }
    for (FileStatus root : roots) {
      collect(root, 0, new LinkedHashMap<>());
    }
    files.sort(Comparator.comparing(DataFile::location, NaturalOrder::compare));
  }

  /** Every file at or below the path, apart from hidden ones, in the order of their names. */
  List<DataFile> files() {
    return files;
  }

  /** The names in a folder, hidden ones too, if the walk went through it. */
  Optional<Set<String>> namesIn(Path folder) {
    return Optional.ofNullable(folders.get(folder));
  }

  /** As in Spark, only folders below the one that was named or matched give columns. */
  private void collect(FileStatus status, int depth, Map<String, String> columns)
      throws IOException {
    Path path = status.getPath();
    if (!status.isDirectory()) {
      files.add(new DataFile(path.toString(), status.getLen(), columns));
      return;
    }
    if (depth > DEEPEST_FOLDER) {
      throw BadInputException.of(
          "%s is more than %d folders deep. Remove the link that leads back to its own folder.",
          Storage.shown(path), DEEPEST_FOLDER);
    }
    Map<String, String> inside =
        depth == 0 ? columns : FolderColumns.below(path.getName(), columns);
    Set<String> names = new HashSet<>();
    folders.put(path, names);
    for (FileStatus child : storage.fileSystem(path).listStatus(path)) {
      names.add(child.getPath().getName());
      if (!Storage.isHidden(child.getPath())) {
        collect(child, depth + 1, inside);
      }
    }
  }
}
