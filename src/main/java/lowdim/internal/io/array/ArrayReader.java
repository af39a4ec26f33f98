package lowdim.internal.io.array;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.RowCursor;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.ml.linalg.Vectors;

/**
 * Reads the rows of feature arrays, each with its values from the per-row arrays, such as labels,
 * of its {@link ArrayTable}.
 *
 * @param tables by the location of their files
 * @param codes whether the rows are quantized codes, and so stay bytes
 */
record ArrayReader(Map<String, ArrayTable> tables, Roles roles, boolean codes)
    implements SplitReader {
  @Override
  public String unit() {
    return "row";
  }

  @Override
  public boolean cutsByRows() {
    return true;
  }

  @Override
  public Stream<DataFile> sideFiles() {
    return tables.values().stream()
        .flatMap(table -> table.lists().values().stream())
        .map(ArrayFile::file);
  }

  @Override
  public Cursor open(Storage storage, Split split) {
    ArrayTable table = tables.get(split.file.location());
    ArrayFile array = table.features();
    ArrayRows rows = new ArrayRows(storage, array, split);
    List<ArrayFile> lists = List.copyOf(table.lists().values());
    List<ArrayRows> listRows =
        lists.stream().map(list -> new ArrayRows(storage, list, split)).toList();
    int width = array.width();
    return new RowCursor(split) {
      @Override
      protected Parsed row(long number) {
        byte[] stored = rows.next();
        ByteBuffer data = array.element().wrap(stored);
        double[] values = numbers(array.element(), data, codes ? 0 : width);
        Object[] beside = new Object[lists.size()];
        Arrays.setAll(beside, i -> lists.get(i).element().label(listRows.get(i).next()));
        try {
          for (int j = 0; j < values.length; j++) {
            array.element().requireFeature(values[j], data, j);
          }
          return new Parsed.Accepted(
              roles.row(
                  split.file,
                  column -> beside[column],
                  codes ? stored.clone() : Vectors.dense(values)));
        } catch (BadValue fault) {
          String text =
              Arrays.stream(beside).map(value -> value + " ").collect(Collectors.joining());
          return new Parsed.Rejected(number, fault, text + Arrays.toString(values));
        }
      }

      @Override
      public void close() throws IOException {
        try (rows) {
          for (ArrayRows list : listRows) {
            list.close();
          }
        }
      }
    };
  }

  private static double[] numbers(ArrayFile.Element element, ByteBuffer data, int width) {
    double[] values = new double[width];
    for (int j = 0; j < width; j++) {
      values[j] = element.number(data, j);
    }
    return values;
  }
}
