package lowdim.internal.search;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import lowdim.internal.io.fs.FileSystems;
import lowdim.internal.saving.StageWriter;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import scala.Tuple2;

/** The rows of a {@link SearchTable} in the folder of a saved model. */
final class SavedRows {
  private static final String FOLDER = "rows";

  /** No released format has this file: it lasts only as long as a Connect server's session. */
  private static final String CACHE_FILE = "rows.cache";

  /** Well below Spark's limit on the size of a task. */
  private static final long TASK_BYTES = 8 << 20;

  /** The files from which Spark reads a loaded table again whenever it loses part of the cache. */
  record Origin(Path folder, Set<Path> files) {
    static Origin of(StageWriter.Folder model) {
      Path folder = model.finalLocation(FOLDER);
      try {
        FileStatus[] files = FileSystems.of(folder, model.configuration()).listStatus(folder);
        return new Origin(
            folder, Arrays.stream(files).map(FileStatus::getPath).collect(Collectors.toSet()));
      } catch (IOException absent) {
        return new Origin(folder, Set.of());
      }
    }
  }

  private SavedRows() {}

  static void write(SearchTable<?> table, Origin origin, StageWriter.Folder folder)
      throws IOException {
    Path target = folder.location(FOLDER);
    if (folder.isOnDriverAlone()) {
      writeThroughDriver(table, folder);
    } else if (origin != null && origin.equals(Origin.of(folder))) {
      // The model replaces its own folder, and must find the same files there afterwards.
      Configuration configuration = folder.configuration();
      FileSystem system = FileSystems.of(target, configuration);
      if (!FileUtil.copy(system, origin.folder, system, target, false, configuration)) {
        throw new IOException("copying its rows failed");
      }
    } else {
      table.toDataFrame().write().parquet(target.toString());
    }
  }

  static <R> SearchTable<R> read(StageWriter.Folder folder, RowForm<R> form)
      throws IOException, ClassNotFoundException {
    if (folder.isOnDriverAlone()) {
      return readThroughDriver(folder, form);
    }
    Dataset<Row> saved =
        folder.spark().read().parquet(FileSystems.literal(folder.location(FOLDER).toString()));
    return SearchTable.of(saved, SearchTable.TAG, SearchTable.ROW, form);
  }

  private static <R> void writeThroughDriver(SearchTable<R> table, StageWriter.Folder folder)
      throws IOException {
    Path file = folder.location(CACHE_FILE);
    try (ObjectOutputStream out =
        new ObjectOutputStream(FileSystems.of(file, folder.configuration()).create(file))) {
      out.writeUTF(table.tagType().json());
      out.writeLong(table.count());
      for (var rows = table.inParts(TASK_BYTES).toLocalIterator(); rows.hasNext(); out.reset()) {
        Tuple2<Object, R> row = rows.next();
        out.writeObject(row._1());
        out.writeObject(row._2());
      }
    }
  }

  @SuppressWarnings("unchecked") // The same model wrote the file.
  private static <R> SearchTable<R> readThroughDriver(StageWriter.Folder folder, RowForm<R> form)
      throws IOException, ClassNotFoundException {
    Path file = folder.location(CACHE_FILE);
    try (ObjectInputStream in =
        new ObjectInputStream(FileSystems.of(file, folder.configuration()).open(file))) {
      DataType tagType = DataType.fromJson(in.readUTF());
      List<Tuple2<Object, R>> rows = new ArrayList<>();
      for (long left = in.readLong(); left > 0; left--) {
        rows.add(new Tuple2<>(in.readObject(), (R) in.readObject()));
      }
      int tasks =
          (int) (1 + rows.stream().mapToLong(row -> form.bytes(row._2())).sum() / TASK_BYTES);
      JavaSparkContext context = JavaSparkContext.fromSparkContext(folder.spark().sparkContext());
      return new SearchTable<>(
          folder.spark(), context.parallelizePairs(rows, tasks), tagType, form);
    }
  }
}
