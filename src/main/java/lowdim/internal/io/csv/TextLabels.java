package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.SideColumns;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.UniqueNames;
import lowdim.internal.io.text.Lines;
import lowdim.internal.ml.storage.Storage;

/**
 * A text file with the labels of one row on each line. As in TensorBoard's projector, several
 * columns need a header and are separated by tabs. In a .csv file they are separated by commas.
 *
 * @param header whether the first line is a header
 */
public record TextLabels(
    DataFile file, String encoding, boolean commas, List<String> names, boolean header)
    implements SideColumns {
  private static final Pattern HEADER =
      Pattern.compile("(?i)labels?|class(es)?|targets?|y|names?|words?|ids?|category");

  public static TextLabels of(Storage storage, DataFile file, String encoding) throws IOException {
    boolean commas = file.extension().equals("csv");
    try (Lines lines = new Lines(storage, Split.whole(file), encoding)) {
      List<String> first = lines.next() ? cells(commas, lines) : List.of();
      UniqueNames unique = new UniqueNames(List.of());
      return first.size() > 1
          ? new TextLabels(
              file,
              encoding,
              commas,
              first.stream()
                  .map(
                      name ->
                          unique.claim(name == null || name.isBlank() ? "index" : Names.trim(name)))
                  .toList(),
              true)
          : new TextLabels(file, encoding, commas, List.of("label"), false);
    }
  }

  @Override
  public SideColumns fitted(Storage storage, DataFile features, long rows) throws IOException {
    long all = 0;
    long filled = 0;
    boolean titled = header;
    try (Lines lines = new Lines(storage, Split.whole(file), encoding)) {
      while (lines.next()) {
        List<String> cells = cells(commas, lines);
        titled |= all == 0 && HEADER.matcher(String.valueOf(cells.get(0)).strip()).matches();
        all++;
        filled = lines.isBlank() ? filled : all;
        if (cells.size() != names.size() && !lines.isBlank()) {
          throw lines.refusal(
              Phrases.format(
                  "it has %s, but the first line has %,d. Correct it.",
                  Phrases.count(cells.size(), "cell"), names.size()));
        }
      }
    }
    // Blank lines at the end may be rows without a label, or nothing.
    long skipped = header || (titled && filled > rows) ? 1 : 0;
    if (rows < filled - skipped || rows > all - skipped) {
      throw file.refusal(
          "has %s%s, but %s has %,d. Name the right file with --labels-file%s.",
          Phrases.count(filled - skipped, "row"),
          skipped > 0 ? " below its header" : "",
          features,
          rows,
          header ? "; several columns need a line of names above them" : "");
    }
    return new TextLabels(file, encoding, commas, names, skipped > 0);
  }

  @Override
  public Rows open(Storage storage, long first) throws IOException {
    Lines lines = new Lines(storage, Split.whole(file), encoding);
    Rows rows =
        new Rows() {
          @Override
          public List<String> next() throws IOException {
            if (!lines.next()) {
              throw file.refusal(
                  "changed while the job ran. Run it again when nothing writes there.");
            }
            List<String> cells = cells(commas, lines);
            return lines.isBlank() ? Collections.nCopies(names.size(), null) : cells;
          }

          @Override
          public void close() throws IOException {
            lines.close();
          }
        };
    for (long passed = header ? -1 : 0; passed < first; passed++) {
      rows.next();
    }
    return rows;
  }

  private static List<String> cells(boolean commas, Lines lines) throws IOException {
    CsvRecord cells =
        new CsvRecord(
            new Dialect(commas ? ',' : '\t', commas ? '"' : Dialect.NO_QUOTE, false, false));
    cells.read(lines);
    return IntStream.range(0, cells.count()).mapToObj(cells::text).toList();
  }
}
