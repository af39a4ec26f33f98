package lowdim.internal.core;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Detects whole numbers beyond 2^53 that a double would round, so that different numbers would
 * become equal.
 */
public final class WholeNumbers {
  /** Below this, a double holds every whole number. */
  public static final double LIMIT = 0x1p53;

  /** What such a number is, for a message. */
  public static final String FAULT =
      "a whole number beyond 2^53, whose last digits a double would lose";

  private static final Pattern WHOLE = Pattern.compile("\\s*([+-]?\\d{16,308})(?:[.,]0*)?\\s*");

  private WholeNumbers() {}

  /** A double that some program printed with all its digits, or with its fewest, loses nothing. */
  public static boolean isRounded(String text) {
    Matcher digits = WHOLE.matcher(text);
    if (!digits.matches()) {
      return false;
    }
    BigDecimal whole = new BigDecimal(digits.group(1));
    BigDecimal stored = new BigDecimal(whole.doubleValue());
    return whole.compareTo(stored) != 0
        && whole.compareTo(BigDecimal.valueOf(whole.doubleValue())) != 0;
  }

  /** The same for a value of a type that has all its digits. */
  public static boolean isRounded(Number value) {
    return Math.abs(value.doubleValue()) >= LIMIT
        && !(value instanceof Double || value instanceof Float)
        && new BigDecimal(value.toString()).compareTo(new BigDecimal(value.doubleValue())) != 0;
  }
}
