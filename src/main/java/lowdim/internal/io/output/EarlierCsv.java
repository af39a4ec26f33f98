package lowdim.internal.io.output;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.Names;
import org.apache.spark.ml.linalg.Vector;

/**
 * Tells from its first lines whether lowdim wrote a CSV file. Most have a header of lowdim's own.
 * But an unscaled subspace keeps the names of its features, and so looks like the user's data.
 *
 * @param coordinates the names that this run gives them
 */
record EarlierCsv(Input input, List<String> coordinates) {
  static boolean hasFixedHeader(List<String> lines) {
    List<String> header = cells(lines.get(0));
    List<String> last = header.subList(Math.max(0, header.indexOf("p0")), header.size());
    return EarlierOutput.FIXED_COLUMNS.contains(header)
        || last.equals(CsvWriter.coordinates(List.of(), last.size()));
  }

  boolean test(List<String> lines) {
    List<String> carried =
        Stream.concat(input.labelCol().stream(), input.keptCols().stream()).toList();
    for (boolean guarded : new boolean[] {true, false}) {
      if (!coordinates.isEmpty()
          && Arrays.equals(
              CsvText.line(CsvWriter.header(carried, coordinates), guarded),
              (lines.get(0) + "\n").getBytes(StandardCharsets.UTF_8))) {
        return true;
      }
    }
    List<String> header = cells(lines.get(0));
    List<String> features = input.layout().featureNames();
    boolean likeInput =
        !features.isEmpty()
            && header.size() >= features.size()
            && header.subList(header.size() - features.size(), header.size()).equals(features)
            && header.size() - features.size() <= carried.size();
    return !likeInput
        && (hasFixedHeader(lines)
            || (lines.size() > 1 && isSubspace(header, cells(lines.get(1)), carried.size())));
  }

  /** Whether the row holds the input's first values of the features that the header names. */
  private boolean isSubspace(List<String> header, List<String> row, int carried) {
    Names features = new Names(input.layout().featureNames());
    int[] columns = header.stream().skip(carried).mapToInt(features::find).toArray();
    if (columns.length == 0
        || columns.length > row.size()
        || Arrays.stream(columns).anyMatch(column -> column < 0)) {
      return false;
    }
    Vector first = input.rowsInOrder(true).first().getAs(input.featuresCol());
    return row.subList(row.size() - columns.length, row.size())
        .equals(
            Arrays.stream(columns)
                .mapToObj(column -> CsvText.number(first.apply(column)))
                .toList());
  }

  /** A comma in quotes splits too, which can only keep a file from being recognized. */
  private static List<String> cells(String line) {
    return List.of(line.split(",", -1));
  }
}
