package lowdim.internal.io.sparse;

import java.io.Closeable;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.ml.storage.Storage;

/**
 * A file that stores a matrix as separate entries, such as (row, column, value) triples.
 *
 * @param rows the number of rows as stored, whatever --transpose says
 * @param stretches the ranges of entries, one for each task that reads them
 */
public record EntryMatrix(
    DataFile file, long rows, long columns, long entries, Kind kind, List<Stretch> stretches) {
  /** What becomes of the entries of a row. */
  public enum Kind {
    /** A sparse vector, in which entries at one place add up, as in SciPy. */
    SUMMED,
    /** A sparse vector, in which no place may be given twice. */
    DISTINCT,
    DENSE
  }

  public interface Stretch extends Serializable {
    Entries open(Storage storage) throws IOException;
  }

  public interface Entries extends Closeable {
    /** Adds the next entry, and its mirror image if it has one. False after the last. */
    boolean addNext(EntryBlock block) throws IOException;
  }

  /** Checks what a header claims, before anything is read or allocated for it. */
  public static void requireWithinLimits(
      DataFile file, long rows, long columns, long entries, boolean transposed) {
    if (Math.min(rows, columns) < 0
        || (transposed ? rows : columns) == 0
        || (Math.min(rows, columns) == 0 && entries > 0)
        || Math.max(rows, columns) > Limits.SPARSE_WIDTH) {
      throw file.refusal(
          "claims %,d rows and %,d columns; the limit for each is 1 to %,d. If it is damaged, copy it again.",
          rows, columns, Limits.SPARSE_WIDTH);
    }
    if ((transposed ? columns : rows) - 2 * entries > Limits.ROWS_WITHOUT_ENTRIES) {
      throw file.refusal(
          "claims %,d rows, of which at most %,d have entries, and the limit for rows without any is %,d. If it is not damaged, remove its empty rows.",
          transposed ? columns : rows, 2 * entries, Limits.ROWS_WITHOUT_ENTRIES);
    }
  }
}
