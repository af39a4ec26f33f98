package lowdim.internal.io.output;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.io.scan.UniqueNames;
import org.apache.spark.sql.Row;

/** Writes one CSV file with a header. */
final class CsvWriter {
  private CsvWriter() {}

  /** For rows that start as these do when flattened. Any further columns are left out. */
  static SingleFile<Row> file(
      Destination.Draft draft, FlatRows rows, List<String> coordinateNames, boolean guardFormulas) {
    byte[] header =
        CsvText.line(
            header(rows.cellNames(), coordinates(coordinateNames, rows.width())), guardFormulas);
    int cells = rows.cellNames().size();
    boolean hasCoordinates = rows.hasCoordinates();
    return new SingleFile<>(
        draft,
        count -> header,
        (row, out) -> {
          StringBuilder line = new StringBuilder();
          for (int i = 0; i < cells; i++) {
            line.append(CsvText.cell(FlatRows.cell(row, i), guardFormulas)).append(',');
          }
          if (hasCoordinates) {
            for (double value : FlatRows.coordinates(row).toArray()) {
              line.append(CsvText.number(value)).append(',');
            }
          }
          out.write(CsvText.end(line));
        });
  }

  static List<String> coordinates(List<String> names, int width) {
    return names.isEmpty() ? IntStream.range(0, width).mapToObj(i -> "p" + i).toList() : names;
  }

  /** Where a kept column is called as a coordinate is, the kept one gets a suffix. */
  static List<String> header(List<String> cells, List<String> coordinates) {
    UniqueNames names = new UniqueNames(cells);
    List<String> last = coordinates.stream().map(names::claim).toList();
    List<String> header = new ArrayList<>(cells.stream().map(names::claim).toList());
    header.addAll(last);
    return header;
  }
}
