package lowdim.internal.io.output;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Formats;
import lowdim.internal.ml.storage.Replacement;
import org.apache.commons.io.FileUtils;
import org.apache.commons.io.FilenameUtils;
import org.apache.commons.io.filefilter.HiddenFileFilter;
import org.apache.commons.io.filefilter.TrueFileFilter;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.function.FailableFunction;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/**
 * Stores the files of a saved model as the rows of a table, since a catalog may allow only tables
 * beside a table of codes. The files pass through a temporary folder on the driver.
 */
record ModelTable(SparkSession spark, String name) {
  private static final StructType SCHEMA =
      StructType.fromDDL("file STRING, part INT, content BINARY");
  private static final int PART_BYTES = 1 << 19;
  private static final int PARTS_IN_TASK = 32;

  /** Empty unless the output is table:NAME. */
  static Optional<ModelTable> of(SparkSession spark, String output) {
    return Formats.tableName(output)
        .map(table -> new ModelTable(spark, TableDestination.suffixed(table, "_lowdim_model")));
  }

  boolean exists() {
    return TableDestination.isName(name) && spark.catalog().tableExists(name);
  }

  void check(Footprint job, WriteOptions options) {
    destination(job, options).check();
  }

  private TableDestination destination(Footprint job, WriteOptions options) {
    return new TableDestination(job, name, options.format(), options.overwrite());
  }

  /** Without a model, it drops that of an earlier output. */
  void settle(
      Footprint job, WriteOptions options, Replacement replacement, StoredModel.Content model) {
    TableDestination table = destination(job, options);
    if (model != null) {
      List<Row> parts = inFolder(folder -> parts(model, folder));
      JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
      table.write(
          replacement,
          spark.createDataFrame(
              context.parallelize(parts, 1 + parts.size() / PARTS_IN_TASK), SCHEMA));
    } else if (options.overwrite() && exists() && table.foreign().isEmpty()) {
      replacement.afterwards(table::drop);
    }
  }

  private static List<Row> parts(StoredModel.Content model, Path folder) throws IOException {
    model.writeTo(new org.apache.hadoop.fs.Path(folder.toUri()));
    List<Row> parts = new ArrayList<>();
    for (File file :
        FileUtils.listFiles(folder.toFile(), HiddenFileFilter.VISIBLE, TrueFileFilter.INSTANCE)) {
      String path = FilenameUtils.separatorsToUnix(folder.relativize(file.toPath()).toString());
      byte[] bytes = Files.readAllBytes(file.toPath());
      for (int part = 0; part * PART_BYTES < bytes.length; part++) {
        parts.add(
            RowFactory.create(
                path,
                part,
                ArrayUtils.subarray(bytes, part * PART_BYTES, (part + 1) * PART_BYTES)));
      }
    }
    return parts;
  }

  <T> T read(Function<String, T> reader) {
    if (!exists()) {
      throw BadInputException.of(
          "There is no table %s, in which the model of those codes would be. Give the folder that --save-model wrote.",
          name);
    }
    List<Row> parts =
        new ArrayList<>(spark.table(name).select("file", "part", "content").collectAsList());
    parts.sort(Comparator.comparingInt(part -> part.getInt(1)));
    return inFolder(
        folder -> {
          for (Row part : parts) {
            Path file = folder.resolve(part.getString(0)).normalize();
            if (!file.startsWith(folder)) {
              throw new IOException("it names a file outside the model's folder");
            }
            FileUtils.writeByteArrayToFile(file.toFile(), (byte[]) part.get(2), true);
          }
          return reader.apply("file:" + folder.toUri().getPath());
        });
  }

  /** The work gets a path that does not exist yet. */
  private <T> T inFolder(FailableFunction<Path, T, IOException> work) {
    try {
      Path scratch = Files.createTempDirectory("lowdim-model");
      try {
        return work.apply(scratch.resolve("model"));
      } finally {
        FileUtils.deleteQuietly(scratch.toFile());
      }
    } catch (IOException e) {
      throw new BadInputException(
          Phrases.format(
              "The model in the table %s cannot pass through the driver's temporary folder: %s. Use a folder, with --save-model and --model.",
              name, Phrases.reason(e)),
          e);
    }
  }
}
