package lowdim.internal.core;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Puts values, names and counts into messages, short enough for one line. */
public final class Phrases {
  private static final int LONGEST_VALUE = 60;
  private static final int LONGEST_LIST = 8;

  private Phrases() {}

  /** In quotes, with control characters spelled out so that a file cannot steer the terminal. */
  public static String quoted(String value) {
    return "'" + printable(value) + "'";
  }

  public static String list(List<String> names) {
    String shown =
        names.stream()
            .limit(LONGEST_LIST)
            .map(Phrases::printable)
            .collect(Collectors.joining(", "));
    int more = names.size() - LONGEST_LIST;
    return more > 0 ? format("%s and %,d more", shown, more) : shown;
  }

  public static String count(long count, String noun) {
    return format("%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  /** The first line of what went wrong at the root. */
  public static String reason(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null
        && root.getCause().getMessage() != null
        && !(root.getCause() instanceof ClassNotFoundException)) {
      root = root.getCause();
    }
    return String.valueOf(root.getMessage())
        .lines()
        .findFirst()
        .orElse("")
        .replaceFirst("[.;]? *(SQLSTATE.*)?$", "");
  }

  public static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }

  public static String printable(String value) {
    StringBuilder shown = new StringBuilder();
    value
        .codePoints()
        .limit(LONGEST_VALUE)
        .forEach(
            c ->
                shown.append(
                    Character.isISOControl(c) ? format("\\x%02x", c) : Character.toString(c)));
    return value.codePointCount(0, value.length()) > LONGEST_VALUE
        ? shown + "..."
        : shown.toString();
  }

  /** A share, to a tenth of a percent. */
  public static String percent(double share) {
    return format("%.1f%%", 100 * share).replace(".0%", "%");
  }
}
