package lowdim.internal.io.array;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import org.apache.spark.ml.linalg.Vectors;

/**
 * Reads the rows of IDX and .npy files, each with the label at its place in a second file.
 *
 * @param arrays by location
 * @param labels by the location of the array that they belong to
 */
record ArrayReader(Map<String, ArrayFile> arrays, Map<String, ArrayFile> labels, Roles roles)
    implements SplitReader {
  @Override
  public String unit() {
    return "row";
  }

  @Override
  public Stream<DataFile> sideFiles() {
    return labels.values().stream().map(ArrayFile::file);
  }

  @Override
  public Cursor open(Storage storage, Split split) {
    ArrayFile array = arrays.get(split.file.location());
    ArrayFile labelArray = labels.get(split.file.location());
    ArrayRows rows = new ArrayRows(storage, array, split);
    ArrayRows labelRows = labelArray == null ? null : new ArrayRows(storage, labelArray, split);
    int width = array.width();
    return new Cursor() {
      private long count;

      @Override
      public Parsed next() {
        if (split.start + count == split.end) {
          return null;
        }
        count++;
        double[] values = numbers(array.element(), rows.next(), width);
        Object label = labelRows == null ? null : labelArray.element().label(labelRows.next());
        try {
          for (int j = 0; array.element().kind() == 'f' && j < width; j++) {
            if (!Double.isFinite(values[j])) {
              throw BadValue.notANumber("column " + (j + 1), Double.toString(values[j]), "");
            }
          }
          return new Parsed.Accepted(roles.row(split.file, column -> label, Vectors.dense(values)));
        } catch (BadValue fault) {
          return new Parsed.Rejected(
              count, fault, (label == null ? "" : label + " ") + Arrays.toString(values));
        }
      }

      @Override
      public long lines() {
        return count;
      }

      @Override
      public long linesBefore() {
        return split.start;
      }

      @Override
      public void close() throws IOException {
        try (labelRows) {
          rows.close();
        }
      }
    };
  }

  private static double[] numbers(ArrayFile.Element element, byte[] row, int width) {
    ByteBuffer data = element.wrap(row);
    double[] values = new double[width];
    for (int j = 0; j < width; j++) {
      values[j] = element.number(data, j);
    }
    return values;
  }
}
