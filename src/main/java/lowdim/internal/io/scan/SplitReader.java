package lowdim.internal.io.scan;

import java.io.Closeable;
import java.io.IOException;
import java.io.Serializable;
import java.util.stream.Stream;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;

/** Turns a split into rows, on an executor. */
public interface SplitReader extends Serializable {
  Cursor open(Storage storage, Split split) throws IOException;

  /** What messages call the place of a row. */
  default String unit() {
    return "line";
  }

  /** What it reads besides the splits. */
  default Stream<DataFile> sideFiles() {
    return Stream.of();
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
