package lowdim.internal.io.csv;

import java.util.regex.Pattern;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.VectorText;

/** What one cell of text looks like, before the decimal mark is settled. */
enum CellType {
  BLANK,
  /** A word that stands where a number should be, such as NA. */
  MISSING,
  /** Reads the same with either decimal mark. */
  WHOLE,
  /** Digits with a leading zero. */
  PADDED,
  POINTED,
  COMMAED,
  /** 1.234, which may be a thousand and more. */
  POINT_OR_GROUP,
  /** 1,234, which may be little more than one. */
  COMMA_OR_GROUP,
  VECTOR,
  TEXT;

  private static final Pattern MISSING_WORD =
      Pattern.compile(
          "(?i)na|n/a|<na>|[+-]?(nan|inf|infinity)|null|none|\\\\n|[?.-]|#(n/a|div/0!|value!|ref!|num!|name\\?)");

  static CellType of(String text) {
    String cell = Names.trim(text);
    if (cell.isEmpty()) {
      return BLANK;
    }
    if (areDigits(cell)) {
      return cell.length() > 1 && cell.charAt(0) == '0' ? PADDED : WHOLE;
    }
    double byPoint = NumberStyle.POINT.parse(cell);
    double byComma = NumberStyle.COMMA.parse(cell);
    if (!Double.isNaN(byPoint) && !Double.isNaN(byComma)) {
      return byPoint == byComma ? WHOLE : cell.contains(",") ? COMMA_OR_GROUP : POINT_OR_GROUP;
    }
    if (!Double.isNaN(byPoint) || !Double.isNaN(byComma)) {
      return Double.isNaN(byComma) ? POINTED : COMMAED;
    }
    if (MISSING_WORD.matcher(cell).matches()) {
      return MISSING;
    }
    return VectorText.isVector(cell) ? VECTOR : TEXT;
  }

  boolean isData() {
    return this != BLANK && this != MISSING && this != TEXT;
  }

  private static boolean areDigits(String cell) {
    for (int i = 0; i < cell.length(); i++) {
      if (cell.charAt(i) < '0' || cell.charAt(i) > '9') {
        return false;
      }
    }
    return true;
  }
}
