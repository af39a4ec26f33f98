package lowdim.internal.io.parquet;

import java.io.IOException;
import java.io.Serializable;
import lowdim.internal.BadInputException;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.types.*;
import org.apache.spark.util.TaskCompletionListener;

/**
 * A UDF that reads the list of floats at a given row of a Parquet file, copying it in bulk from one
 * page at a time. It replaces Spark's reader, which handles each value by itself, cannot read
 * 16-bit floats, and holds a whole row group, where PyArrow puts a million rows.
 *
 * <p>Each task has an instance of its own, which is fast as long as the rows are asked for in
 * order.
 */
public final class PagedVectors implements UDF2<String, Long, Object> {
  private static final long serialVersionUID = 1L;

  /** Gives the footer that a file had when the job was planned. */
  public interface Footers extends Serializable {
    Footer of(String uri);
  }

  private final Storage storage;
  private final Footers footers;
  private final StructField field;
  private transient Cursor cursor;

  /** The field has the type in which the lists are wanted. */
  public PagedVectors(Storage storage, Footers footers, StructField field) {
    this.footers = footers;
    this.storage = storage;
    this.field = field;
  }

  /** The lists as a column, for rows that know their file and their number in it. */
  public Column column(Dataset<?> rows, Column file, Column row) {
    return ArrayUdf.of(this, field.dataType()).apply(rows, file, row);
  }

  /**
   * An array of primitives, or a Java list if there are nulls in it, or null.
   *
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
    } catch (BadInputException changed) {
      throw changed;
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(DataFile.ofUri(file), e);
    }
    boolean doubles = ((ArrayType) field.dataType()).elementType() instanceof DoubleType;
    if (cursor.last == null || cursor.lists.hasNulls()) {
      return cursor.lists.boxed(doubles);
    }
    return doubles ? FloatLists.doubles(cursor.last) : cursor.last;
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

    Cursor(String uri) {
      this.uri = uri;
      file = ParquetFile.unchanged(storage, footers.of(uri));
    }

    void moveTo(long row) throws IOException {
      if (row < nextRow - 1 || row >= groupEnd) {
        groupEnd = 0;
        int group = -1;
        while (groupEnd <= row) {
          nextRow = groupEnd;
          groupEnd += file.rowsIn(++group);
        }
        lists = file.lists(group, field.name()).after(row - nextRow);
        nextRow = row;
      }
      for (; nextRow <= row; nextRow++) {
        last = lists.next(null);
      }
    }
  }
}
