package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.TextEncoding;

/**
 * Splits one record of delimited text at a time into cells. A cell is a range of the record's
 * bytes, and is not copied.
 */
final class CsvRecord {
  private static final byte BARE = 0;
  private static final byte QUOTED = 1;
  private static final byte ESCAPED = 2;
  private static final int OPEN = -1;

  private final Dialect dialect;

  private final boolean spaced;
  private byte[] bytes;
  private int[] starts = new int[64];
  private int[] ends = new int[64];
  private byte[] forms = new byte[64];
  private int count;
  private boolean escapes;
  private boolean strayQuote;

  CsvRecord(Dialect dialect) {
    this.dialect = dialect;
    spaced = dialect.separator() == ' ';
  }

  /** Reads the record that starts on the current line, with all the lines that its quotes span. */
  void read(Lines lines) throws IOException {
    if (!split(lines.bytes(), lines.start(), lines.end(), false)) {
      finishRecord(lines);
      split(lines.bytes(), lines.start(), lines.end(), false);
      if (strayQuote) {
        throw unclosed(lines);
      }
    }
  }

  /**
   * Whether the first line of the first cell is a row itself, whose word starts with a quote.
   *
   * @param quoteAlone whether that counts only if the word is nothing else
   */
  boolean swallowsRow(boolean quoteAlone) {
    if (count < 2
        || forms[0] == BARE
        || Lines.find(bytes, starts[0], ends[0], '\n', '\r') == ends[0]) {
      return false;
    }
    CsvRecord line =
        new CsvRecord(new Dialect(dialect.separator(), Dialect.NO_QUOTE, false, dialect.padded()));
    return line.split(
            bytes, starts[0] - 1, Lines.find(bytes, starts[0], ends[0], '\n', '\r'), false)
        && line.count == count
        && (!quoteAlone || line.shown(0).length() == 1)
        && IntStream.range(1, count).allMatch(cell -> CellType.of(line.shown(cell)).isData());
  }

  /** Goes on from a line that ends inside quotes to the line that ends its record. */
  private void finishRecord(Lines lines) throws IOException {
    int scanned;
    do {
      scanned = lines.end() - lines.start();
      if (!lines.extend()) {
        throw unclosed(lines);
      }
    } while (!split(lines.bytes(), lines.start() + scanned, lines.end(), true));
  }

  /** Whether the current line ends inside quotes, given whether it starts there. */
  boolean endsInsideQuotes(Lines lines, boolean startsInside) {
    boolean quotes =
        Lines.find(lines.bytes(), lines.start(), lines.end(), dialect.quote(), dialect.quote())
            < lines.end();
    return quotes ? !split(lines.bytes(), lines.start(), lines.end(), startsInside) : startsInside;
  }

  /** One more than the limit stands for any number beyond it. */
  int count() {
    return count;
  }

  boolean isBlank(int cell) {
    int at = starts[cell];
    while (at < ends[cell] && (bytes[at] == ' ' || bytes[at] == '\t')) {
      at++;
    }
    return at == ends[cell];
  }

  boolean areBlankFrom(int first) {
    int cell = first;
    while (cell < count && isBlank(cell)) {
      cell++;
    }
    return cell >= count;
  }

  double number(int cell, NumberStyle style) {
    return style.feature(bytes, starts[cell], ends[cell]);
  }

  /** Null for a cell with nothing in it, not even quotes. */
  String text(int cell) {
    return starts[cell] == ends[cell] && forms[cell] == BARE ? null : shown(cell);
  }

  String shown(int cell) {
    return unescaped(cell, TextEncoding.text(bytes, starts[cell], ends[cell]));
  }

  /** Returns false if the text ends inside quotes. */
  boolean split(byte[] text, int from, int to, boolean startsInside) {
    bytes = text;
    count = 0;
    strayQuote = false;
    int separator = dialect.separator();
    int quote = dialect.quote() == Dialect.NO_QUOTE ? Integer.MIN_VALUE : dialect.quote();
    int at = from;
    if (startsInside) {
      at = quotedCell(from, from, to);
      if (at == OPEN) {
        return false;
      }
      at++;
    }
    for (; at <= to; at++) {
      int first = at;
      while (first < to && (text[first] == ' ' || (spaced && text[first] == '\t'))) {
        first++;
      }
      if (first < to && text[first] == quote) {
        at = quotedCell(first, first + 1, to);
        if (at == OPEN) {
          return false;
        }
      } else if (!spaced) {
        int start = dialect.padded() ? first : at;
        at = Lines.find(text, first, to, separator, separator);
        add(start, at, BARE);
      } else if (first < to) {
        at = Lines.find(text, first, to, ' ', '\t');
        add(first, at, BARE);
      } else {
        break;
      }
    }
    return true;
  }

  /** Returns the place of the separator after the cell. */
  private int quotedCell(int start, int content, int to) {
    int close = closingQuote(content, to);
    if (close == OPEN) {
      return OPEN;
    }
    int end =
        Lines.find(bytes, close + 1, to, dialect.separator(), spaced ? '\t' : dialect.separator());
    int at = close + 1;
    while (at < end && bytes[at] == ' ') {
      at++;
    }
    if (at == end) {
      add(content, close, escapes ? ESCAPED : QUOTED);
    } else {
      // As in: "Big" Joe. The quotes are then part of the text.
      strayQuote = true;
      add(start, end, BARE);
    }
    return end;
  }

  private int closingQuote(int from, int to) {
    escapes = false;
    int escape = dialect.backslash() ? '\\' : dialect.quote();
    for (int at = from; (at = Lines.find(bytes, at, to, dialect.quote(), escape)) < to; at += 2) {
      if (bytes[at] == dialect.quote() && (at + 1 == to || bytes[at + 1] != dialect.quote())) {
        return at;
      }
      escapes = true;
    }
    return OPEN;
  }

  private void add(int start, int end, byte form) {
    if (count > Limits.COLUMNS) {
      return;
    }
    if (count == starts.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      ends = Arrays.copyOf(ends, 2 * count);
      forms = Arrays.copyOf(forms, 2 * count);
    }
    starts[count] = start;
    ends[count] = end;
    forms[count++] = form;
  }

  private String unescaped(int cell, String text) {
    if (forms[cell] != ESCAPED) {
      return text;
    }
    StringBuilder plain = new StringBuilder();
    for (int at = 0; at < text.length(); at++) {
      char c = text.charAt(at);
      char next = at + 1 < text.length() ? text.charAt(at + 1) : '\n';
      if (c == dialect.quote()
          || (dialect.backslash() && c == '\\' && (next == '\\' || next == dialect.quote()))) {
        c = next;
        at++;
      }
      plain.append(c);
    }
    return plain.toString();
  }

  private static BadInputException unclosed(Lines lines) throws IOException {
    return lines.refusal(
        "a quote opens here and is not closed at the end of a cell. Correct it, or say how the file"
            + " quotes with --quote none or --escape backslash.");
  }
}
