package lowdim.internal.io.scan;

import java.util.List;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.Phrases;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * One input to open, on the driver.
 *
 * @param path as the user wrote it
 * @param expected the layout to match, or null for a first file
 * @param folderColumns those that lowdim's own parsers add to the columns of the files
 */
public record Request(
    SparkSession spark,
    Storage storage,
    Partitioner partitioner,
    String path,
    ReadOptions options,
    Layout expected,
    Consumer<String> notices,
    List<String> folderColumns) {

  public Request(
      SparkSession spark,
      Storage storage,
      Partitioner partitioner,
      String path,
      ReadOptions options,
      Layout expected,
      Consumer<String> notices) {
    this(spark, storage, partitioner, path, options, expected, notices, List.of());
  }

  public Request withFoldersOf(List<DataFile> files) {
    return new Request(
        spark,
        storage,
        partitioner,
        path,
        options,
        expected,
        notices,
        FolderColumns.names(this, files));
  }

  /** One element for each task. */
  public JavaRDD<Split[]> distribute(List<Split[]> partitions) {
    return JavaSparkContext.fromSparkContext(spark.sparkContext())
        .parallelize(partitions, Math.max(1, partitions.size()));
  }

  public void notice(String format, Object... arguments) {
    notices.accept(path + ": " + Phrases.format(format, arguments));
  }

  public BadInputException refusal(String format, Object... arguments) {
    return new BadInputException(path + ": " + Phrases.format(format, arguments));
  }
}
