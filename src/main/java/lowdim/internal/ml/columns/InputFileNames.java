package lowdim.internal.ml.columns;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.rdd.InputFileBlockHolder;
import org.apache.spark.sql.Row;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Keeps Spark's {@code input_file_name()} right when rows are processed in blocks. That function
 * gives the file that the task is reading at the moment, and a block is read ahead, perhaps into
 * the next file. So each row's file is noted, and restored when the row is passed on.
 */
final class InputFileNames {
  /** The name is empty where no file is being read. */
  record Place(UTF8String name, long start, long length) {
    void restore() {
      if (!equals(now())) {
        InputFileBlockHolder.set(name.toString(), Math.max(0, start), length);
      }
    }
  }

  private final Deque<Place> places = new ArrayDeque<>();

  /** Where the reader was at the end of the last block, or null. */
  private Place reader;

  static Place now() {
    return new Place(
        InputFileBlockHolder.getInputFilePath(),
        InputFileBlockHolder.getStartOffset(),
        InputFileBlockHolder.getLength());
  }

  /** Notes the place of the block's next row. */
  void add(Place place) {
    places.add(place);
  }

  Iterator<Row> replay(List<Row> block) {
    reader = now();
    return IteratorUtils.transformedIterator(
        block.iterator(),
        row -> {
          places.remove().restore();
          return row;
        });
  }

  /** Call it before reading on. */
  void resume() {
    if (reader != null) {
      reader.restore();
    }
  }
}
