package lowdim.internal.io.output;

import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Manifest;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * An existing output folder to which rows are appended. Spark writes them to a scratch folder, and
 * the files are moved in only once all are complete, because Spark's own append would also commit
 * what a killed run left in the folder. A Delta folder gets an ordinary Delta append.
 *
 * @param format the format of its files, or delta
 */
record AppendedFolder(Footprint job, Path folder, String format, Existing existing) {
  /**
   * Empty unless there are rows at the path. Without a format, it is Delta if the folder is, and
   * else the usual one.
   */
  static Optional<AppendedFolder> at(Footprint job, String path, String format, String usual) {
    Storage storage = job.storage();
    Path folder = storage.resolved(storage.qualified(path));
    job.spare(folder);
    job.repair(folder);
    try {
      if (!storage.isFolder(folder)) {
        return Optional.empty();
      }
      if (storage.isFolder(new Path(folder, "_spark_metadata"))) {
        throw BadInputException.of(
            "%s is the output of a stream, whose readers would not see appended files. Choose another path.",
            Storage.shown(folder));
      }
      boolean delta = storage.isFolder(new Path(folder, "_delta_log"));
      if (format != null && format.equals("delta") != delta && !storage.namesIn(folder).isEmpty()) {
        throw BadInputException.of(
            "%s is %s Delta table, so %s cannot be appended to it. Leave out --output-format, or choose another path.",
            Storage.shown(folder), delta ? "a" : "no", format);
      }
      FileSystem system = storage.fileSystem(folder);
      Optional<String> file = dataFiles(system, folder).findFirst();
      if (!delta && file.isEmpty()) {
        return Optional.empty();
      }
      String source = delta ? "delta" : usual;
      List<String> partitions =
          delta
              ? job.spark()
                  .sql("DESCRIBE DETAIL " + Marks.deltaName(folder))
                  .select("partitionColumns")
                  .first()
                  .<String>getList(0)
              : Arrays.stream(file.get().split("/"))
                  .filter(name -> name.contains("="))
                  .map(
                      name ->
                          URI.create(StringUtils.substringBefore(name, "=").replace(" ", "%20"))
                              .getPath())
                  .toList();
      String model = Marks.markOf(system, folder).map(Marks.Mark::model).orElse(null);
      return Optional.of(
          new AppendedFolder(
              job,
              folder,
              source,
              new Existing(
                  Storage.shown(folder),
                  read(job, folder, source),
                  partitions,
                  model,
                  source.matches("parquet|orc"))));
    } catch (IOException e) {
      throw FileSystems.unwritable(folder.toString(), e);
    }
  }

  static boolean isFolder(Footprint job, String path) {
    try {
      return job.storage().isFolder(job.storage().qualified(path));
    } catch (IOException e) {
      throw FileSystems.unwritable(path, e);
    }
  }

  private static Stream<String> dataFiles(FileSystem system, Path folder) throws IOException {
    return Manifest.of(system, folder).files().keySet().stream()
        .filter(name -> !name.matches("(?s)(.*/)?(\\.|_[^/=]*+(/|$)).*"));
  }

  private static Dataset<Row> read(Footprint job, Path folder, String format) {
    try {
      return job.spark()
          .read()
          .format(format)
          .load(
              format.equals("delta") ? folder.toString() : FileSystems.literal(folder.toString()));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw new BadInputException(
          Phrases.format(
              "%s cannot be read as %s, so nothing was appended: %s. Name its format with --output-format, or choose another path.",
              Storage.shown(folder), format, Phrases.reason(e)),
          e);
    }
  }

  /** The rows are there once the replacement is committed. */
  void write(Replacement replacement, Dataset<Row> rows) {
    replacement.afterwards(() -> job.spark().catalog().refreshByPath(folder.toString()));
    if (format.equals("delta")) {
      replacement.writeDirectly(() -> Marks.appendingDelta(rows).save(folder.toString()));
      return;
    }
    try {
      FileSystem system = job.storage().fileSystem(folder);
      Path draft = new Path(replacement.scratch(system, folder), "rows");
      SparkWriters.of(rows, format, existing.partitions()).save(draft.toString());
      replacement.writeDirectly(() -> moveIn(system, draft));
    } catch (IOException e) {
      throw FileSystems.unwritable(folder.toString(), e);
    }
  }

  /** A folder that was lowdim's to replace stays so. */
  private void moveIn(FileSystem system, Path draft) {
    List<Path> moved = new ArrayList<>();
    try {
      boolean own = Marks.checkFolder(system, folder).isEmpty();
      try {
        for (String name : dataFiles(system, draft).toList()) {
          Path target = new Path(folder + "/" + name);
          if (!system.mkdirs(target.getParent())
              || !system.rename(new Path(draft + "/" + name), target)) {
            throw new IOException("moving " + name + " into it failed");
          }
          moved.add(target);
        }
        if (own) {
          Marks.markFolder(system, folder, existing.noted());
        }
      } catch (IOException e) {
        for (Path file : moved) {
          system.delete(file, false);
        }
        throw e;
      }
    } catch (IOException e) {
      throw FileSystems.unwritable(folder.toString(), e);
    }
  }
}
