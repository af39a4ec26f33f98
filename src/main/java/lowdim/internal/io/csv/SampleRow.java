package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.text.Lines;

/**
 * One of the first records of a delimited file.
 *
 * @param offset where it starts in the file
 * @param afterGap whether an empty row lies just above it
 * @param comment whether it starts with #
 */
record SampleRow(
    long line,
    long offset,
    long nextOffset,
    boolean afterGap,
    boolean comment,
    List<String> cells,
    List<CellType> types) {
  private static final int MOST_ROWS = 1000;
  private static final int FEWEST_ROWS = 12;
  private static final int ENOUGH_CELLS = 100_000;
  private static final int ENOUGH_BYTES = 1 << 20;
  private static final int MOST_CELLS = 2 * Limits.COLUMNS;
  private static final Pattern NUMBER_SIGN_FIRST = Pattern.compile("#(?!N/A|DIV/0!|VALUE!|REF!)");

  /** The first records that are not empty. */
  static List<SampleRow> read(Lines lines, Dialect dialect, int skipLines) throws IOException {
    List<SampleRow> rows = new ArrayList<>();
    CsvRecord cells = new CsvRecord(dialect);
    long cellCount = 0;
    long bytes = 0;
    boolean gap = false;
    for (long offset = 0;
        !isEnough(rows.size(), cellCount, bytes) && lines.next();
        offset = lines.nextOffset()) {
      if (lines.number() <= skipLines) {
        continue;
      }
      cells.read(lines);
      if (cells.count() > Limits.COLUMNS) {
        throw lines.refusal(
            Phrases.format(
                "it has more than the limit of %,d columns. Store rows this wide as LIBSVM, Parquet or .npy.",
                Limits.COLUMNS));
      }
      boolean empty = lines.isBlank() || cells.areBlankFrom(0);
      if (!empty) {
        List<String> texts = IntStream.range(0, cells.count()).mapToObj(cells::shown).toList();
        boolean comment =
            lines.bytes()[lines.start()] == '#'
                && NUMBER_SIGN_FIRST.matcher(texts.get(0)).lookingAt();
        rows.add(
            new SampleRow(
                lines.number(),
                offset,
                lines.nextOffset(),
                gap,
                comment,
                texts,
                texts.stream().map(CellType::of).toList()));
        cellCount += texts.size();
        bytes += lines.end() - lines.start();
      }
      gap = empty;
    }
    return rows;
  }

  int size() {
    return cells.size();
  }

  CellType type(int column) {
    return column < size() ? types.get(column) : CellType.BLANK;
  }

  long count(Predicate<CellType> test) {
    return types.stream().filter(test).count();
  }

  private static boolean isEnough(int rows, long cells, long bytes) {
    return rows >= MOST_ROWS
        || cells >= MOST_CELLS
        || bytes >= Limits.LINE_BYTES
        || (rows >= FEWEST_ROWS && (cells >= ENOUGH_CELLS || bytes >= ENOUGH_BYTES));
  }
}
