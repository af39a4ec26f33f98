package lowdim.internal.io.text;

import com.fasterxml.jackson.core.io.NumberInput;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.io.scan.Names;

/** How a file spells its numbers. Whatever is not a finite number in that style reads as NaN. */
public enum NumberStyle {
  /** A point and no grouping, as programs write. */
  PLAIN,
  POINT,
  COMMA,
  /** No cell has shown the mark yet: 1.234 has a decimal point, and 1,234 is refused. */
  LIKELY_POINT,
  /** The same among semicolons, where 1.234 is as doubtful as 1,234. */
  UNKNOWN;

  private static final int MOST_EXACT_DIGITS = 15;
  private static final int LONGEST_NUMBER = 1100;
  private static final double[] POWERS_OF_TEN =
      DoubleStream.iterate(1, power -> power * 10).limit(MOST_EXACT_DIGITS + 1).toArray();
  private static final Pattern BY_POINT = grouped("[,'\u2019 \u00a0\u202f]", "\\.");
  private static final Pattern BY_COMMA = grouped("[.'\u2019 \u00a0\u202f]", ",");

  public double parse(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    return parse(bytes, 0, bytes.length);
  }

  public double parse(byte[] bytes, int from, int to) {
    long whole = shortWhole(bytes, from, to);
    return whole >= 0 ? (double) whole : general(bytes, from, to);
  }

  /** The value of a feature, which is also NaN for a whole number that a double would round. */
  public double feature(byte[] bytes, int from, int to) {
    double value = parse(bytes, from, to);
    return Math.abs(value) >= WholeNumbers.LIMIT
            && WholeNumbers.isRounded(new String(bytes, from, to - from, StandardCharsets.UTF_8))
        ? Double.NaN
        : value;
  }

  public double feature(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    return feature(bytes, 0, bytes.length);
  }

  /**
   * One to eight digits, or else -1. Pixels and counts vary in length, so it takes no branch on
   * that.
   */
  private static long shortWhole(byte[] bytes, int from, int to) {
    int length = to - from;
    if (length < 1 || length > Long.BYTES || from + Long.BYTES > bytes.length) {
      return -1;
    }
    long digits =
        (Lines.eightBytes(bytes, from) ^ 0x3030303030303030L) << (Long.SIZE - Byte.SIZE * length);
    if (((digits | (digits + 0x0606060606060606L)) & 0xf0f0f0f0f0f0f0f0L) != 0) {
      return -1;
    }
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00ff00ff00ff00ffL;
    long fours = (pairs * 100 + (pairs >>> 16)) & 0x0000ffff0000ffffL;
    return (fours * 10_000 + (fours >>> 32)) & 0xffffffffL;
  }

  private double general(byte[] bytes, int from, int to) {
    double value = ungrouped(bytes, from, to);
    return Double.isNaN(value) && this != PLAIN && to - from <= LONGEST_NUMBER
        ? formatted(TextEncoding.text(bytes, from, to))
        : value;
  }

  private double ungrouped(byte[] bytes, int from, int to) {
    int mark = this == COMMA ? ',' : this == UNKNOWN ? Integer.MIN_VALUE : '.';
    boolean negative = from < to && bytes[from] == '-';
    int first = negative || (from < to && bytes[from] == '+') ? from + 1 : from;
    int markAt = -1;
    long mantissa = 0;
    int at = first;
    for (; at < to; at++) {
      int digit = bytes[at] - '0';
      if (digit >= 0 && digit <= 9) {
        mantissa = mantissa * 10 + digit;
      } else if (bytes[at] == mark && markAt < 0) {
        markAt = at;
      } else {
        break;
      }
    }
    int digits = at - first - (markAt < 0 ? 0 : 1);
    if (digits == 0) {
      return Double.NaN;
    }
    if (at == to && digits <= MOST_EXACT_DIGITS) {
      // Both operands are exact doubles, so the one division rounds correctly.
      double size = markAt < 0 ? (double) mantissa : mantissa / POWERS_OF_TEN[at - markAt - 1];
      return negative ? -size : size;
    }
    if (to - from > LONGEST_NUMBER || (at < to && !isExponent(bytes, at, to))) {
      return Double.NaN;
    }
    String text = new String(bytes, from, to - from, StandardCharsets.ISO_8859_1);
    double value = NumberInput.parseDouble(this == COMMA ? text.replace(',', '.') : text, true);
    return Double.isFinite(value) ? value : Double.NaN;
  }

  private static boolean isExponent(byte[] bytes, int from, int to) {
    int first =
        from + 1 < to && (bytes[from + 1] == '-' || bytes[from + 1] == '+') ? from + 2 : from + 1;
    int at = first;
    while (at < to && bytes[at] >= '0' && bytes[at] <= '9') {
      at++;
    }
    return (bytes[from] == 'e' || bytes[from] == 'E') && at == to && at > first;
  }

  /** What spreadsheets and pandas add: grouped thousands, a typeset minus, truth values. */
  private double formatted(String cell) {
    String text = Names.trim(cell).replace('\u2212', '-');
    if (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")) {
      return text.equalsIgnoreCase("true") ? 1 : 0;
    }
    double byPoint = this == COMMA ? Double.NaN : withoutGroups(text, BY_POINT);
    double byComma = this == POINT ? Double.NaN : withoutGroups(text, BY_COMMA);
    if (Double.isNaN(byPoint) || Double.isNaN(byComma)) {
      return Double.isNaN(byPoint) ? byComma : byPoint;
    }
    return byPoint == byComma || (this == LIKELY_POINT && !text.contains(","))
        ? byPoint
        : Double.NaN;
  }

  private static Pattern grouped(String groupMark, String decimalMark) {
    return Pattern.compile(
        "([+-]?)([1-9]\\d{0,2}("
            + groupMark
            + ")\\d{3}(?:\\3\\d{3}){0,9}|\\d*+)(?:"
            + decimalMark
            + "(\\d*+))?([eE][+-]?\\d++)?");
  }

  private static double withoutGroups(String text, Pattern pattern) {
    Matcher parts = pattern.matcher(text);
    if (!parts.matches()) {
      return Double.NaN;
    }
    String whole =
        parts.group(3) == null ? parts.group(2) : parts.group(2).replace(parts.group(3), "");
    return PLAIN.parse(
        parts.group(1)
            + whole
            + "."
            + Objects.toString(parts.group(4), "")
            + Objects.toString(parts.group(5), ""));
  }
}
