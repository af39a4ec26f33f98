package lowdim.internal.io.table;

import java.io.IOException;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.parquet.FloatLists;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.sql.types.StructField;

/**
 * A column that holds lists of floats in every part of a Parquet input, and so can be read without
 * Spark.
 *
 * @param parts in the order of the input
 * @param folderColumns those that come from the names of folders
 */
public record ParquetLists(
    Storage storage, List<Footer> parts, String column, List<StructField> folderColumns) {
  private static final long MOST_VALUES = 1 << 22;

  /**
   * The first lists of the input, less the null ones. The driver reads them, because a Spark job
   * would read a whole row group for them.
   */
  List<Point> first(int count) {
    List<Point> rows = new ArrayList<>();
    for (Footer part : parts) {
      for (int group = 0; group < part.groupRows.length && rows.size() < count; group++) {
        rows.addAll(first(part, group, count - rows.size()));
      }
    }
    return rows;
  }

  /** The same of one row group. Very long lists make them fewer. */
  public List<Point> first(Footer part, int group, int count) {
    List<Point> rows = new ArrayList<>();
    try (ParquetFile file = new ParquetFile(storage, part.file)) {
      FloatLists lists = file.rowsIn(group) == 0 ? null : file.lists(group, column);
      long values = 0;
      for (long row = 0;
          row < file.rowsIn(group) && rows.size() < count && values < MOST_VALUES;
          row++) {
        Object list = lists.next(null);
        if (list != null) {
          rows.add(Point.dense(FloatLists.doubles(list)));
          values += Array.getLength(list);
        }
      }
    } catch (IOException | RuntimeException e) {
      throw ParquetFile.unreadable(part.file, e);
    }
    return rows;
  }
}
