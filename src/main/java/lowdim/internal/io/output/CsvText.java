package lowdim.internal.io.output;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Pattern;

/** Spells cells for a CSV file, as RFC 4180 quotes them. */
final class CsvText {
  private static final Pattern FORMULA = Pattern.compile("[\t\r]| *[=+@-]");
  private static final Pattern SIGNED_NUMBER =
      Pattern.compile(" *[+-]((\\d[\\d.,]*|[.,]\\d+)([eE][+-]?\\d+)?%?|Infinity)? *");
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[,;\"\t\r\n]|^[ #]| $|^$");

  private CsvText() {}

  static byte[] line(List<String> cells, boolean guardFormulas) {
    StringBuilder line = new StringBuilder();
    for (String cell : cells) {
      line.append(cell(cell, guardFormulas)).append(',');
    }
    return end(line);
  }

  /** Ends a line in which every cell is followed by a comma. */
  static byte[] end(StringBuilder line) {
    line.setCharAt(line.length() - 1, '\n');
    return line.toString().getBytes(StandardCharsets.UTF_8);
  }

  /** Null is an empty cell and empty text is a pair of quotes, so the two stay apart. */
  static String cell(String text, boolean guardFormulas) {
    if (text == null) {
      return "";
    }
    boolean formula =
        guardFormulas
            && FORMULA.matcher(text).lookingAt()
            && !SIGNED_NUMBER.matcher(text).matches();
    String safe = formula ? "'" + text : text;
    return NEEDS_QUOTES.matcher(safe).find() ? '"' + safe.replace("\"", "\"\"") + '"' : safe;
  }

  /** The shortest digits that read back exactly, the same on every JDK. */
  static String number(double value) {
    String text = NumberOutput.toString(value, true);
    return text.endsWith(".0") ? text.substring(0, text.length() - 2) : text;
  }
}
