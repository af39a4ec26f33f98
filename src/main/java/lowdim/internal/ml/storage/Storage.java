package lowdim.internal.ml.storage;

import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.net.URI;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.SparkEnv;
import org.apache.spark.sql.SparkSession;

/**
 * Access to Hadoop's file systems. It is serializable and carries the driver's Hadoop settings, so
 * a task reaches files as the driver does.
 */
public final class Storage implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * Hadoop's own serialization compresses each of a thousand settings apart, for every job and
   * task.
   */
  private final HashMap<String, String> settings = new HashMap<>();

  private transient Configuration configuration;

  Storage(Configuration configuration) {
    this.configuration = configuration;
    configuration.forEach(setting -> settings.put(setting.getKey(), setting.getValue()));
  }

  public static Storage of(SparkSession spark) {
    Configuration configuration = new Configuration(spark.sparkContext().hadoopConfiguration());
    // Spark's own readers also honour file system settings made on the session.
    for (var settings = spark.conf().getAll().iterator(); settings.hasNext(); ) {
      var setting = settings.next();
      if (setting._1().startsWith("fs.")) {
        configuration.set(setting._1(), setting._2());
      }
    }
    return new Storage(configuration);
  }

  /** With the settings that Spark was started with, where there is no session. */
  public static Storage ofThisJvm() {
    Configuration configuration = new Configuration();
    SparkEnv environment = SparkEnv.get();
    if (environment != null) {
      for (var setting : environment.conf().getAllWithPrefix("spark.hadoop.")) {
        configuration.set(setting._1(), setting._2());
      }
    }
    return new Storage(configuration);
  }

  /** The name under which this thread can hand the path to another library. */
  public Path reachable(Path path) {
    return Volumes.isHidden(path) ? Volumes.reachable(path, configuration()) : path;
  }

  /** Locally without Hadoop's .crc files, which litter and go stale when a user edits a file. */
  public FileSystem fileSystem(Path path) throws IOException {
    if (!reachable(path).equals(path)) {
      return Volumes.mounted(configuration());
    }
    FileSystem system = FileSystems.of(path, configuration());
    return system instanceof LocalFileSystem local ? local.getRaw() : system;
  }

  public synchronized Configuration configuration() {
    if (configuration == null) {
      configuration = new Configuration(false);
      settings.forEach(configuration::set);
    }
    return configuration;
  }

  public Path qualified(String path) {
    try {
      Path parsed = FileSystems.parse(path);
      return fileSystem(parsed).makeQualified(parsed);
    } catch (BadInputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new BadInputException(
          Phrases.format(
              "%s is not a path that can be used here (%s). Check its spelling, and Hadoop's"
                  + " settings for its file system.",
              Phrases.quoted(path), e.getMessage()),
          e);
    }
  }

  /**
   * The qualified form of a path that a catalog gave. It asks no other file system than the default
   * and the local one, since Unity Catalog forbids all access to the paths of managed tables.
   */
  public Path named(String location) {
    Path path = FileSystems.parse(location);
    URI usual = FileSystem.getDefaultUri(configuration());
    String scheme = path.toUri().getScheme();
    if (scheme == null || scheme.equals("file")) {
      return qualified(location);
    }
    return scheme.equals(usual.getScheme()) ? path.makeQualified(usual, new Path("/")) : path;
  }

  /** Follows local links, by which two names may be one file. */
  public Path resolved(Path path) {
    try {
      if ("file".equals(path.toUri().getScheme())
          && fileSystem(path) instanceof RawLocalFileSystem local) {
        File file = local.pathToFile(path).getCanonicalFile();
        return local.makeQualified(new Path("file", null, file.toURI().getPath()));
      }
      return path;
    } catch (IOException e) {
      throw FileSystems.unreachable(shown(path), e);
    }
  }

  public boolean isFolder(Path path) throws IOException {
    return fileSystem(path).exists(path) && fileSystem(path).getFileStatus(path).isDirectory();
  }

  public Set<String> namesIn(Path folder) throws IOException {
    return Arrays.stream(fileSystem(folder).listStatus(folder))
        .map(child -> child.getPath().getName())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Path.suffix would take a colon in a name for the end of a scheme. */
  public static Path suffixed(Path path, String suffix) {
    return new Path(path + (path.isRoot() ? suffix.replaceFirst("^/", "") : suffix));
  }

  /** A path as a user would write it. */
  public static String shown(Path path) {
    return FileSystems.shown(path.toString());
  }
}
