package lowdim.internal.ml.storage;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.TaskContext;

/**
 * Lets tasks reach Unity Catalog's volumes on Databricks. The driver and Spark's own readers reach
 * them through Hadoop as {@code dbfs:/Volumes}, but other libraries report that their tasks cannot.
 * Every machine also mounts the volumes as local files, so lowdim's tasks use that mount if it
 * exists.
 */
final class Volumes {
  /** The Hadoop setting for the local folder that holds {@code Volumes}. */
  private static final String MOUNT = "fs.lowdim.volumes.root";

  /** Up to the volume's own folder: its catalog, schema and name. */
  private static final Pattern VOLUME = Pattern.compile("/Volumes(/[^/]++){3}");

  private Volumes() {}

  /** Whether the qualified path lies in a volume, and this thread runs a task. */
  static boolean isHidden(Path path) {
    return "dbfs".equals(path.toUri().getScheme())
        && TaskContext.get() != null
        && VOLUME.matcher(path.toUri().getPath()).lookingAt();
  }

  /** The local path, or else the path itself if Hadoop does reach it. */
  static Path reachable(Path path, Configuration configuration) {
    String volume =
        VOLUME.matcher(path.toUri().getPath()).results().findFirst().orElseThrow().group();
    if (local(volume, configuration).isDirectory()) {
      return new Path(local(path.toUri().getPath(), configuration).toURI());
    }
    try {
      FileSystems.of(path, configuration).getFileStatus(new Path("dbfs", null, volume));
      return path;
    } catch (IOException | RuntimeException e) {
      throw new BadInputException(
          Phrases.format(
              "The tasks of this cluster reach the volume %s neither as local files nor through Hadoop (%s). Use a table (table:NAME) or a path in cloud storage instead.",
              volume, Phrases.reason(e)),
          e);
    }
  }

  /** The local files, under the names that the driver knows them by. */
  static FileSystem mounted(Configuration configuration) throws IOException {
    FileSystem system =
        new RawLocalFileSystem() {
          @Override
          public URI getUri() {
            return URI.create("dbfs:///");
          }

          @Override
          public File pathToFile(Path path) {
            String name = path.toUri().getPath();
            // A listing names its files by their local paths.
            return VOLUME.matcher(name).lookingAt() ? local(name, configuration) : new File(name);
          }

          /** A mount of an object store has no permissions to set. */
          @Override
          public void setPermission(Path path, FsPermission permission) {}
        };
    system.initialize(system.getUri(), configuration);
    return system;
  }

  private static File local(String path, Configuration configuration) {
    return new File(configuration.get(MOUNT, "/"), path);
  }
}
