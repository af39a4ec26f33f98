package lowdim.internal.io.scan;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.api.java.JavaPairRDD;
import scala.Tuple2;

/** Turns a split into rows, on an executor. */
public interface SplitReader extends Readers {
  Cursor open(Storage storage, Split split) throws IOException;

  /** What messages call the place of a row. */
  default String unit() {
    return "line";
  }

  @Override
  default JavaPairRDD<SplitReader, Split[]> forTasks(Request request, List<Split[]> partitions) {
    return request.distribute(partitions).mapToPair(splits -> new Tuple2<>(this, splits));
  }

  interface Cursor extends Closeable {
    /** The next row, or null after the last. */
    Parsed next() throws IOException;

    /** The lines passed so far, blank ones included. */
    long lines();

    /** The lines of the file before this split. It may read them all, so only an error asks. */
    long linesBefore() throws IOException;
  }
}
