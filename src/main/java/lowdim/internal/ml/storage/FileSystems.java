package lowdim.internal.ml.storage;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.Locale;
import lowdim.internal.BadInputException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.security.AccessControlException;

/**
 * Finds the Hadoop file system of a path, and turns its failures, such as a missing connector or
 * denied access, into messages for the user.
 */
public final class FileSystems {
  private FileSystems() {}

  public static FileSystem of(Path path, Configuration configuration) throws IOException {
    try {
      return path.getFileSystem(configuration);
    } catch (UnsupportedFileSystemException | NoClassDefFoundError e) {
      throw noConnector(path, e);
    } catch (RuntimeException e) {
      if (e.getCause() instanceof ClassNotFoundException missing) {
        throw noConnector(path, missing);
      }
      throw e;
    }
  }

  /** Object stores throw the first of these, and HDFS the second. */
  public static boolean isDenial(IOException failure) {
    return failure instanceof AccessDeniedException || failure instanceof AccessControlException;
  }

  public static BadInputException unreachable(String path, IOException cause) {
    return new BadInputException(
        path + " cannot be read (" + cause.getMessage() + "). Check the path and its permissions.",
        cause);
  }

  public static BadInputException unwritable(String location, IOException cause) {
    return new BadInputException(
        shown(location)
            + " cannot be written ("
            + cause.getMessage()
            + "). Check the path, its permissions and the free space.",
        cause);
  }

  /** Hadoop would take the start of a relative path such as 12:30/model for a scheme. */
  public static Path parse(String path) {
    return new Path(path.matches("[^/:]++:[^/\\\\].*") ? "./" + path : path);
  }

  /** A location as a user would write it. */
  public static String shown(String location) {
    return location.replaceFirst("^file:/+", "/");
  }

  /** For Spark's readers, which take every path for a pattern. */
  public static String literal(String path) {
    return path.replaceAll("[\\[\\]{}*?\\\\]", "\\\\$0");
  }

  private static BadInputException noConnector(Path path, Throwable cause) {
    return new BadInputException(
        String.format(
            Locale.ROOT,
            "%s cannot be reached: Spark has no connector for %s (%s). Check the spelling, or add"
                + " the connector's jars with --master and --conf spark.jars=JAR,JAR.",
            path,
            path.toUri().getScheme(),
            cause.getMessage()),
        cause);
  }
}
