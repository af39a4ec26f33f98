package lowdim.internal.io.scan;

import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.WholeNumbers;

/** Why one row is invalid. It has no stack trace, since a file may hold millions of them. */
public final class BadValue extends Exception {
  private static final long serialVersionUID = 1L;

  private final String remedy;
  private boolean gap;

  public BadValue(String reason) {
    this(reason, "");
  }

  /**
   * @param remedy one more way out than correcting or skipping the row, as in "pass --label"
   */
  public BadValue(String reason, String remedy) {
    super(reason, null, false, false);
    this.remedy = remedy;
  }

  /** A value is absent, which says nothing against the format however often it happens. */
  public static BadValue gap(String reason, String remedy) {
    BadValue fault = new BadValue(reason, remedy);
    fault.gap = true;
    return fault;
  }

  boolean isGap() {
    return gap;
  }

  public static BadValue notANumber(String place, String value, String remedy) {
    if (WholeNumbers.isRounded(value)) {
      return rounded(place, value, remedy);
    }
    return value.isBlank()
        ? gap(place + " is empty", remedy)
        : new BadValue(
            place + " holds " + Phrases.quoted(value) + ", which is not a finite number", remedy);
  }

  /** Such a value says as little against the format as a gap does. */
  public static BadValue rounded(String place, String value, String remedy) {
    return gap(
        place + " holds " + value.strip() + ", " + WholeNumbers.FAULT,
        "subtract an offset from such values" + (remedy.isEmpty() ? "" : ", " + remedy));
  }

  public static BadValue wrongWidth(String place, int size, int width) {
    return new BadValue(
        Phrases.format("%s has %s instead of %,d", place, Phrases.count(size, "value"), width));
  }

  public static String column(String name) {
    return "column " + Phrases.quoted(name);
  }

  /** The error where most rows are invalid, so that leaving them out is no remedy. */
  BadInputException amongManyAt(String place) {
    return BadInputException.of(
        "%s: %s. Most of the rows there are invalid, so the file may not be what it was read as. Correct or convert it, %sor name its format with --format.",
        place, getMessage(), remedy.isEmpty() ? "" : remedy + ", ");
  }

  /** The error that stops the job. */
  public BadInputException at(String place) {
    return BadInputException.of(
        "%s: %s. Correct it, %sor pass --on-invalid skip to leave such rows out.",
        place, getMessage(), remedy.isEmpty() ? "" : remedy + ", ");
  }
}
