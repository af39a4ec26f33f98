package lowdim.internal.io.scan;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.files.Listing;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * A request to open one input, with its path and its read options. It is used only on the driver.
 *
 * @param path as the user wrote it
 * @param expected the layout of an earlier input that this one must match, or null
 * @param outsideColumns the columns that lowdim's own parsers add to those of the files, from
 *     folder names or from a file of labels
 */
public record Request(
    SparkSession spark,
    Storage storage,
    Partitioner partitioner,
    String path,
    ReadOptions options,
    Layout expected,
    Consumer<String> notices,
    List<String> outsideColumns) {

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

  public Request withOutsideColumns(List<String> names) {
    return new Request(spark, storage, partitioner, path, options, expected, notices, names);
  }

  public Request withoutNotices() {
    return new Request(
        spark, storage, partitioner, path, options, expected, notice -> {}, outsideColumns);
  }

  /** The file that --labels-file names, for an input of that many files. */
  public Optional<DataFile> labelsFile(int files) throws IOException {
    if (!options.namesLabelsFile()) {
      return Optional.empty();
    }
    List<DataFile> named = new Listing(storage, options.get(ReadFlag.LABELS_FILE)).files();
    if (files > 1 || named.size() != 1) {
      throw refusal("--labels-file pairs one file with one file. Name single files.");
    }
    return Optional.of(named.get(0));
  }

  /** Spark takes every path for a pattern, also one that exists. */
  public String pathForSpark() throws IOException {
    Path root = storage.qualified(path);
    return storage.fileSystem(root).exists(root) ? FileSystems.literal(root.toString()) : path;
  }

  /** One element for each task. */
  public JavaRDD<Split[]> distribute(List<Split[]> partitions) {
    return JavaSparkContext.fromSparkContext(spark.sparkContext())
        .parallelize(partitions, Math.max(1, partitions.size()));
  }

  public void notice(String format, Object... arguments) {
    notices.accept(path + ": " + Phrases.format(format, arguments));
  }

  public void warn(String format, Object... arguments) {
    notices.accept("Warning: " + path + ": " + Phrases.format(format, arguments));
  }

  public BadInputException noCodes() {
    return refusal(
        "it holds no codes, which lie in a binary column or a .npy file of bytes. Encode it first with 'lowdim project --model', or leave out --model.");
  }

  public BadInputException refusal(String format, Object... arguments) {
    return new BadInputException(path + ": " + Phrases.format(format, arguments));
  }
}
