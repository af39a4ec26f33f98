package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCursor;

/**
 * Rejects a spreadsheet's row of totals as invalid. That is the last row of a file, if it starts
 * with a word such as "Total" or "Sum" and no other row does. Anywhere else the word is data, such
 * as the class "sum".
 */
final class TotalsCursor implements SplitReader.Cursor {
  private static final Pattern TOTAL =
      Pattern.compile("(?i) *(grand )?(totals?|totale|totaal|sum|summe|gesamt):? *");

  private final LineCursor rows;
  private final CsvRecord current;
  private final Deque<Parsed> ahead = new ArrayDeque<>();
  private boolean sawWord;

  /** The record holds the cells of the row that was read last. */
  TotalsCursor(LineCursor rows, CsvRecord current) {
    this.rows = rows;
    this.current = current;
  }

  static boolean isTotal(String cell) {
    return TOTAL.matcher(cell).matches();
  }

  @Override
  public Parsed next() throws IOException {
    Parsed row = ahead.isEmpty() ? rows.next() : ahead.remove();
    if (sawWord || !(row instanceof Parsed.Accepted) || !isTotal(current.shown(0))) {
      return row;
    }
    sawWord = true;
    Parsed totals =
        new Parsed.Rejected(
            rows.source().number(),
            new BadValue("it is a row of totals", "pass --keep-totals if it is data"),
            rows.source().text());
    Optional.ofNullable(rows.next()).ifPresent(ahead::add);
    // Notes below the table are invalid rows.
    return ahead.peek() instanceof Parsed.Accepted ? row : totals;
  }

  @Override
  public long lines() {
    return rows.lines();
  }

  @Override
  public long linesBefore() throws IOException {
    return rows.linesBefore();
  }

  @Override
  public void close() throws IOException {
    rows.close();
  }
}
