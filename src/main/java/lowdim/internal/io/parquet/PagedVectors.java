package lowdim.internal.io.parquet;

import java.io.IOException;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.util.TaskCompletionListener;

/**
 * Gives the list of floats in a row of a Parquet file, and holds one page at a time. Spark holds a
 * whole row group, and PyArrow puts a million rows in one. Nor can Spark read 16-bit floats.
 *
 * <p>Each task has a copy of its own, which is quick as long as the rows come in order.
 */
public final class PagedVectors implements UDF2<String, Long, Object> {
  private static final long serialVersionUID = 1L;

  private final Storage storage;
  private final String column;
  private final boolean asVector;
  private transient Cursor cursor;

  /**
   * @param asVector whether to give an ML vector, in which a null becomes NaN, or else an array
   */
  public PagedVectors(Storage storage, String column, boolean asVector) {
    this.storage = storage;
    this.column = column;
    this.asVector = asVector;
  }

  /**
   * @param file as a URI
   * @param row from 1
   */
  @Override
  public Object call(String file, Long row) {
    try {
      if (cursor == null) {
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> close());
      }
      if (cursor == null || !cursor.uri.equals(file)) {
        close();
        cursor = new Cursor(file);
      }
      cursor.moveTo(row - 1);
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(DataFile.ofUri(file), e);
    }
    if (cursor.last == null || !asVector) {
      return cursor.lists.boxed();
    }
    return Vectors.dense(FloatLists.doubles(cursor.last));
  }

  private void close() {
    if (cursor != null) {
      cursor.file.close();
      cursor = null;
    }
  }

  private final class Cursor {
    final String uri;
    final ParquetFile file;
    FloatLists lists;
    Object last;
    private long nextRow;
    private long groupEnd;

    Cursor(String uri) throws IOException {
      this.uri = uri;
      file = new ParquetFile(storage, DataFile.ofUri(uri));
    }

    void moveTo(long row) throws IOException {
      if (row < nextRow - 1 || row >= groupEnd) {
        groupEnd = 0;
        int group = -1;
        while (groupEnd <= row) {
          nextRow = groupEnd;
          groupEnd += file.rowsIn(++group);
        }
        lists = file.lists(group, column);
      }
      for (; nextRow <= row; nextRow++) {
        last = lists.next(null);
      }
    }
  }
}
