package lowdim.internal.io.sparse;

import java.io.IOException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.Tokens;

/**
 * Reads the entries in one split of a Matrix Market file. A malformed line stops the job even when
 * invalid rows are skipped, because the row that it belongs to is unknown.
 */
final class MarketEntries implements EntryMatrix.Entries {
  private final Lines lines;
  private final MatrixMarket.Header header;
  private final boolean skipInvalid;
  private final Tokens tokens = new Tokens();
  private long row;
  private long column;

  /**
   * @param before the entries in earlier splits
   */
  MarketEntries(Lines lines, MatrixMarket.Header header, long before, boolean skipInvalid) {
    this.lines = lines;
    this.header = header;
    this.skipInvalid = skipInvalid;
    row = firstRow() + before - 1;
  }

  @Override
  public boolean addNext(EntryBlock block) throws IOException {
    do {
      if (!lines.next('%')) {
        return false;
      }
    } while (lines.nextOffset() <= header.dataOffset());
    int expected = header.dense() ? 1 : header.pattern() ? 2 : 3;
    boolean whole = tokens.read(lines) == expected;
    if (header.dense()) {
      for (row++;
          row >= header.rows() && column < header.columns();
          row += firstRow() - header.rows()) {
        column++;
      }
    } else if (whole) {
      row = tokens.whole(0) - 1;
      column = tokens.whole(1) - 1;
    }
    if (!whole || row < 0 || row >= header.rows() || column < 0 || column >= header.columns()) {
      throw lines.refusal(
          Phrases.format(
              "%s is no entry of a matrix of %,d rows and %,d columns, which count from 1. Correct it, or save the file again.",
              Phrases.quoted(lines.text()), header.rows(), header.columns()));
    }
    double value = header.pattern() ? 1 : tokens.number(expected - 1);
    if (Double.isNaN(value) && !skipInvalid) {
      String text = tokens.shown(expected - 1);
      throw lines.refusal(
          Phrases.format(
              "%s is %s. Correct it%s.",
              Phrases.quoted(text),
              WholeNumbers.isRounded(text) ? WholeNumbers.FAULT : "not a finite number",
              text.matches("(?i)[+-]?(nan?|inf(inity)?)")
                  ? ", or pass --on-invalid skip to leave its row out"
                  : ""));
    }
    block.add(row, column, value);
    if (header.mirror() != 0 && row != column) {
      block.add(column, row, header.mirror() * value);
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  /** Where the current column of a dense file starts. A symmetric one stores the lower triangle. */
  private long firstRow() {
    return header.mirror() == 0 ? 0 : header.mirror() > 0 ? column : column + 1;
  }
}
