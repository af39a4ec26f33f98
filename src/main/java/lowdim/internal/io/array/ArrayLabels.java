package lowdim.internal.io.array;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.SideColumns;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;

/** An IDX or .npy file as the labels of a file in another format. */
public final class ArrayLabels implements SideColumns {
  private static final long serialVersionUID = 1L;

  private final ArrayFile labels;

  public ArrayLabels(Storage storage, DataFile file) throws IOException {
    labels = ArrayFile.open(storage, file);
  }

  @Override
  public List<String> names() {
    return List.of("label");
  }

  @Override
  public SideColumns fitted(Storage storage, DataFile features, long rows) {
    ArrayFormat.requireOneEach(labels, features, rows);
    return this;
  }

  @Override
  public Rows open(Storage storage, long first) {
    ArrayRows rows = new ArrayRows(storage, labels, new Split(labels.file(), first, labels.rows()));
    return new Rows() {
      @Override
      public List<String> next() {
        Object label = labels.element().label(rows.next());
        return Arrays.asList(label.equals(Double.NaN) ? null : label.toString());
      }

      @Override
      public void close() throws IOException {
        rows.close();
      }
    };
  }
}
