package lowdim.internal.io.scan;

import java.io.Closeable;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;

/**
 * A file that supplies the label, and perhaps further columns, for each row of a file of features.
 */
public interface SideColumns extends Serializable {
  List<String> names();

  /** Refuses it unless it has that many rows. The result knows where they start. */
  SideColumns fitted(Storage storage, DataFile features, long rows) throws IOException;

  /** Its rows from that one on, counted from 0. */
  Rows open(Storage storage, long first) throws IOException;

  interface Rows extends Closeable {
    /** A value for each name, which may be null. */
    List<String> next() throws IOException;
  }
}
