package lowdim.internal.io.files;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The files at a path, which may be a file, a folder or a glob pattern. They are listed once, so
 * that the schema and the rows come from the same files.
 */
public final class Listing {
  private static final int DEEPEST_FOLDER = 32;
  private static final Pattern FOLDER = Pattern.compile("([^=]++)=(.++)", Pattern.DOTALL);
  private static final Pattern ESCAPE = Pattern.compile("(%\\p{XDigit}{2})++");
  private static final Pattern SCHEME = Pattern.compile("[^/:]++:/");
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  private final Storage storage;
  private final List<DataFile> files = new ArrayList<>();
  private final Map<Path, Set<String>> folders = new HashMap<>();

  public Listing(Storage storage, String path) throws IOException {
    this.storage = storage;
    List<FileStatus> roots = matches(storage, path);
    if (roots.isEmpty()) {
      throw absent(path);
    }
    for (FileStatus root : roots) {
      collect(root, 0, new LinkedHashMap<>());
    }
    files.sort(Comparator.comparing(DataFile::location, NaturalOrder::compare));
  }

  /** Every file at or below the path, apart from hidden ones, in the order of their names. */
  public List<DataFile> files() {
    return files;
  }

  /** The names in a folder, hidden ones too, if the walk went through it. */
  public Optional<Set<String>> namesIn(Path folder) {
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
    Map<String, String> inside = depth == 0 ? columns : below(path.getName(), columns);
    Set<String> names = new HashSet<>();
    folders.put(path, names);
    for (FileStatus child : storage.fileSystem(path).listStatus(path)) {
      names.add(child.getPath().getName());
      if (!isHidden(child.getPath())) {
        collect(child, depth + 1, inside);
      }
    }
  }

  /** The values that hold inside a folder of this name, given those that hold around it. */
  private static Map<String, String> below(String name, Map<String, String> around) {
    Matcher folder = FOLDER.matcher(name);
    if (!folder.matches()) {
      return around;
    }
    Map<String, String> inside = new LinkedHashMap<>(around);
    inside.put(
        unescaped(folder.group(1)),
        folder.group(2).equals(NULL) ? null : unescaped(folder.group(2)));
    return inside;
  }

  /** Spark escapes single ASCII characters, and PyArrow the UTF-8 bytes of others too. */
  private static String unescaped(String text) {
    return ESCAPE
        .matcher(text)
        .replaceAll(
            run ->
                Matcher.quoteReplacement(
                    new String(
                        HexFormat.of().parseHex(run.group().replace("%", "")),
                        StandardCharsets.UTF_8)));
  }

  /** The file or folder itself, or else all that match it as a pattern. */
  public static List<FileStatus> matches(Storage storage, String path) throws IOException {
    Path qualified = storage.qualified(path);
    FileSystem system = storage.fileSystem(qualified);
    try {
      return List.of(system.getFileStatus(qualified));
    } catch (FileNotFoundException e) {
      FileStatus[] matches = system.globStatus(qualified);
      return matches == null
          ? List.of()
          : List.of(matches).stream().filter(match -> !isHidden(match.getPath())).toList();
    }
  }

  /** On a cluster, a path without a scheme is seldom the local file that the user sees. */
  private BadInputException absent(String path) {
    String sought = Storage.shown(storage.qualified(path));
    boolean elsewhere = !SCHEME.matcher(path).lookingAt() && SCHEME.matcher(sought).lookingAt();
    return BadInputException.of(
        "%s does not exist%s. Check the path; for a table in the catalog, write table:NAME.",
        elsewhere ? sought : path,
        elsewhere ? " on the default file system (a local path starts with file:///)" : "");
  }

  /** By Spark's rule, which also passes over what Hadoop is still copying. */
  private static boolean isHidden(Path path) {
    String name = path.getName();
    // Cameras name some photographs _DSC0001.JPG.
    boolean isData = name.contains("=") || new DataFile(path.toString(), 0).hasImageName();
    return name.startsWith(".") || name.endsWith("._COPYING_") || (name.startsWith("_") && !isData);
  }
}
