package lowdim.internal.io.scan;

import java.text.Normalizer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.io.FilenameUtils;

/** The column names of one table, and the ways in which a user may point at them. */
public final class Names {
  private static final Pattern POSITIONS = Pattern.compile("(\\d{1,9})(?:-(\\d{1,9}))?");
  private static final Pattern SPACES = Pattern.compile("[\\s\\h_]+");

  private final List<String> names;
  private final Map<String, Integer> exact = new HashMap<>();
  private final Map<String, Integer> loose = new HashMap<>();

  public Names(List<String> names) {
    this.names = names;
    for (int i = 0; i < names.size(); i++) {
      exact.putIfAbsent(names.get(i), i);
      loose.merge(key(names.get(i)), i, (first, second) -> -1);
    }
  }

  /** Also removes no-break spaces and stray byte-order marks. */
  public static String trim(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isSpace(text.charAt(from))) {
      from++;
    }
    while (to > from && isSpace(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  /** What is left of a name without its case, its spacing and its form of accents. */
  public static String key(String name) {
    String composed = Normalizer.normalize(trim(name), Normalizer.Form.NFC);
    return SPACES.matcher(composed).replaceAll(" ").toLowerCase(Locale.ROOT);
  }

  /** The column of this name, or the only one that differs by case or spacing alone, or else -1. */
  public int find(String name) {
    Integer index = exact.get(name);
    return index != null ? index : loose.getOrDefault(key(name), -1);
  }

  /** The columns that a name, position, range or pattern stands for. A name comes first. */
  public int[] select(String choice) {
    if (find(choice) >= 0) {
      return new int[] {find(choice)};
    }
    Matcher positions = POSITIONS.matcher(choice.strip());
    if (positions.matches()) {
      String last = positions.group(positions.group(2) == null ? 1 : 2);
      return range(Integer.parseInt(positions.group(1)) - 1, Integer.parseInt(last) - 1);
    }
    int dots = choice.indexOf("..");
    if (dots > 0) {
      return range(find(choice.substring(0, dots)), find(choice.substring(dots + 2)));
    }
    String pattern = key(choice);
    return IntStream.range(0, choice.contains("*") ? names.size() : 0)
        .filter(i -> FilenameUtils.wildcardMatch(key(names.get(i)), pattern))
        .toArray();
  }

  private int[] range(int first, int last) {
    return first < 0 || last >= names.size()
        ? new int[0]
        : IntStream.rangeClosed(first, last).toArray();
  }

  private static boolean isSpace(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == '\ufeff' || c == '\u200b';
  }
}
