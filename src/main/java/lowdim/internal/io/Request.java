package lowdim.internal.io;

import java.util.List;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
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
record Request(
    SparkSession spark,
    Storage storage,
    Partitioner partitioner,
    String path,
    ReadOptions options,
    Layout expected,
    Consumer<String> notices,
    List<String> folderColumns) {

  Request(
      SparkSession spark,
      Storage storage,
      Partitioner partitioner,
      String path,
      ReadOptions options,
      Layout expected,
      Consumer<String> notices) {
    this(spark, storage, partitioner, path, options, expected, notices, List.of());
  }

  Request withFoldersOf(List<DataFile> files) {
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
  JavaRDD<Split[]> distribute(List<Split[]> partitions) {
    return JavaSparkContext.fromSparkContext(spark.sparkContext())
        .parallelize(partitions, Math.max(1, partitions.size()));
  }

  void notice(String format, Object... arguments) {
    notices.accept(path + ": " + Phrases.format(format, arguments));
  }

  BadInputException refusal(String format, Object... arguments) {
    return new BadInputException(path + ": " + Phrases.format(format, arguments));
  }
}
