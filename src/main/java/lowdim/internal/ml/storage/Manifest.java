package lowdim.internal.ml.storage;

import java.io.IOException;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The files at or under a path, by their relative names, with their lengths.
 *
 * @param files a single file has the empty name
 */
public record Manifest(SortedMap<String, Long> files) {
  /**
   * The file that marks a folder as lowdim's. Spark, PyArrow and Hive pass over a name that starts
   * like this.
   */
  public static final String FILE = "_lowdim.json";

  /** What Hadoop, Databricks or a file browser leaves beside data. */
  private static final Pattern LITTER =
      Pattern.compile("_SUCCESS|_(started|committed)_\\w*\\d|\\..*\\.crc|\\.DS_Store|Thumbs\\.db");

  public static Manifest of(FileSystem system, Path path) throws IOException {
    Manifest manifest = new Manifest(new TreeMap<>());
    if (system.exists(path)) {
      manifest.add(system, system.getFileStatus(path), "");
    }
    return manifest;
  }

  private void add(FileSystem system, FileStatus status, String name) throws IOException {
    if (status.isDirectory()) {
      for (FileStatus child : system.listStatus(status.getPath())) {
        add(system, child, name + (name.isEmpty() ? "" : "/") + child.getPath().getName());
      }
    } else if (name.isEmpty() || !LITTER.matcher(status.getPath().getName()).matches()) {
      files.put(name, status.getLen());
    }
  }

  /** The files that an earlier manifest lacks, or has with another length. */
  public List<String> addedSince(Manifest earlier) {
    return files.keySet().stream()
        .filter(name -> !files.get(name).equals(earlier.files.get(name)))
        .toList();
  }
}
