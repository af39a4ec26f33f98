package lowdim.internal.ml.search;

import java.io.File;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Manifest;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkFiles;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;

/** The rows of a {@link SearchTable} in the folder of a saved model. */
final class SavedRows {
  private static final String FOLDER = "rows";

  /** No released format has this file: it lasts only as long as a Connect server's session. */
  private static final String CACHE_FILE = "rows.cache";

  /** Well below Spark's limit on the size of a task. */
  private static final long TASK_BYTES = 8 << 20;

  /** Up to this size, the driver keeps a copy of a loaded table's files. */
  private static final long MOST_COPIED = 1L << 30;

  /**
   * The files from which Spark reads a loaded table again whenever it loses part of the cache.
   *
   * @param copy of them on the driver's disk, or null. MLlib deletes a Pipeline's folder before it
   *     saves over it, and tells no stage beforehand
   */
  record Origin(Path folder, Manifest files, File copy) {
    static Origin of(StageWriter.Folder model) throws IOException {
      Path folder = model.finalLocation(FOLDER);
      FileSystem system = FileSystems.of(folder, model.configuration());
      Manifest files = Manifest.of(system, folder);
      if (model.isServerCache()
          || files.files().values().stream().mapToLong(Long::longValue).sum() > MOST_COPIED) {
        return new Origin(folder, files, null);
      }
      File copy = new File(SparkFiles.getRootDirectory(), "lowdim-" + UUID.randomUUID());
      FileUtil.copy(system, folder, copy, false, model.configuration());
      return new Origin(folder, files, copy);
    }

    void release() {
      FileUtils.deleteQuietly(copy);
    }
  }

  private SavedRows() {}

  static void write(SearchTable<?> table, Origin origin, StageWriter.Folder folder)
      throws IOException {
    if (folder.isOnDriverAlone()) {
      writeThroughDriver(table, folder);
    } else if (origin == null || !copyFiles(origin, folder)) {
      table.toDataFrame().write().parquet(folder.location(FOLDER).toString());
    }
  }

  /** A model that replaces its own folder must find the same files there afterwards. */
  private static boolean copyFiles(Origin origin, StageWriter.Folder folder) throws IOException {
    Configuration configuration = folder.configuration();
    Path source = origin.copy == null ? origin.folder : new Path(origin.copy.toURI());
    FileSystem system = FileSystems.of(source, configuration);
    if (!Manifest.of(system, source).equals(origin.files)
        || (origin.copy == null && !origin.folder.equals(folder.finalLocation(FOLDER)))) {
      return false;
    }
    Path target = folder.location(FOLDER);
    if (!FileUtil.copy(
        system, source, FileSystems.of(target, configuration), target, false, configuration)) {
      throw new IOException("copying its rows failed");
    }
    return true;
  }

  static <R> SearchTable<R> read(StageWriter.Folder folder, RowForm<R> form)
      throws IOException, ClassNotFoundException {
    if (folder.isOnDriverAlone()) {
      return readThroughDriver(folder, form);
    }
    Dataset<Row> saved =
        folder.spark().read().parquet(FileSystems.literal(folder.location(FOLDER).toString()));
    Origin origin = Origin.of(folder);
    StructType header = saved.drop(SearchTable.ROW).schema();
    // The carried columns come back as one, whose single field is their struct.
    boolean carries = Columns.has(header, SearchTable.CARRIED);
    JavaRDD<Tagged<R>> rows =
        new RowColumns(
                Columns.named(SearchTable.TAG),
                tag -> tag,
                SearchTable.ROW,
                Columns.has(header, SearchTable.KEY) ? SearchTable.KEY : "",
                carries ? List.of(SearchTable.CARRIED) : List.of())
            .ranked(saved, form)
            .map(
                row ->
                    carries
                        ? row.carrying(RowColumns.withoutSchema(((Row) row.carried()).getStruct(0)))
                        : row);
    if (origin.copy == null && !folder.spark().sparkContext().isLocal()) {
      rows.persist(StorageLevel.MEMORY_AND_DISK_2());
    }
    SearchTable<R> table = new SearchTable<>(folder.spark(), rows, header, form);
    table.origin = origin;
    return table;
  }

  private static <R> void writeThroughDriver(SearchTable<R> table, StageWriter.Folder folder)
      throws IOException {
    Path file = folder.location(CACHE_FILE);
    try (ObjectOutputStream out =
        new ObjectOutputStream(FileSystems.of(file, folder.configuration()).create(file))) {
      out.writeObject(table.header().json());
      out.writeLong(table.count());
      for (var rows = table.inParts(TASK_BYTES).toLocalIterator(); rows.hasNext(); out.reset()) {
        out.writeObject(rows.next());
      }
    }
  }

  @SuppressWarnings("unchecked") // The same model wrote the file.
  private static <R> SearchTable<R> readThroughDriver(StageWriter.Folder folder, RowForm<R> form)
      throws IOException, ClassNotFoundException {
    Path file = folder.location(CACHE_FILE);
    try (ObjectInputStream in =
        new ObjectInputStream(FileSystems.of(file, folder.configuration()).open(file))) {
      StructType header = (StructType) DataType.fromJson((String) in.readObject());
      List<Tagged<R>> rows = new ArrayList<>();
      for (long left = in.readLong(); left > 0; left--) {
        rows.add((Tagged<R>) in.readObject());
      }
      int tasks =
          (int) (1 + rows.stream().mapToLong(row -> form.bytes(row.row())).sum() / TASK_BYTES);
      JavaSparkContext context = JavaSparkContext.fromSparkContext(folder.spark().sparkContext());
      return new SearchTable<>(folder.spark(), context.parallelize(rows, tasks), header, form);
    }
  }
}
