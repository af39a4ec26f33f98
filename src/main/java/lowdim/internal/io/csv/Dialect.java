package lowdim.internal.io.csv;

import java.io.IOException;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;
import org.apache.commons.lang3.StringUtils;

/**
 * How a line of delimited text is split into cells.
 *
 * @param separator a space stands for any run of spaces and tabs
 * @param backslash whether a backslash, as well as doubling, escapes a quote inside quotes
 * @param padded whether spaces follow each separator, and so are no part of a cell
 */
record Dialect(char separator, char quote, boolean backslash, boolean padded)
    implements Serializable {
  static final char NO_QUOTE = '\0';

  /** In the order of preference, since a rarer mark is less likely to fit by chance. */
  private static final List<Character> SEPARATORS = List.of('\t', ';', '|', ',', ' ');

  private static final int MOST_LINES = 300;
  private static final int ENOUGH_BYTES = 1 << 17;
  private static final int BYTES_OF_A_LINE = 1 << 20;
  private static final Pattern LIST_CUT_SHORT = Pattern.compile(" *+\\[[\\d.+\\-eE ]*+");
  private static final Pattern LIST_LEFT_OPEN = Pattern.compile("[\"']\\[[\\d.+\\-eE ]*+$");
  private static final Pattern SINGLE_QUOTED = Pattern.compile("(^|[,;\t|] ?)'[^']*+'([,;\t|]|$)");
  private static final Pattern ESCAPED_QUOTE =
      Pattern.compile("\\\\\"[^,;\t|\"]|\\\\\"\"([,;\t|]|$)");
  private static final Pattern DOUBLED_QUOTE = Pattern.compile("[^\\\\,;\t|\"]\"\"");

  /** The dialect under which most of the first lines becomes numbers. */
  static Dialect guess(Lines lines, ReadOptions options) throws IOException {
    List<String> head = new ArrayList<>();
    for (int bytes = 0;
        head.size() < MOST_LINES && (bytes < ENOUGH_BYTES || head.size() < 3) && lines.next(); ) {
      if (!lines.isBlank()
          && (options.get(ReadFlag.SKIP_LINES) == null
              || lines.number() > options.get(ReadFlag.SKIP_LINES))) {
        int length = Math.min(lines.end() - lines.start(), BYTES_OF_A_LINE);
        head.add(TextEncoding.text(lines.bytes(), lines.start(), lines.start() + length));
        bytes += length;
      }
    }
    boolean singleQuotes =
        head.stream().noneMatch(line -> line.contains("\"")) && any(head, SINGLE_QUOTED);
    char quote = options.get(ReadFlag.QUOTE, singleQuotes ? '\'' : '"');
    boolean backslash =
        options.get(
            ReadFlag.BACKSLASH_ESCAPES, any(head, ESCAPED_QUOTE) && !any(head, DOUBLED_QUOTE));
    if (options.get(ReadFlag.SEPARATOR) != null) {
      return new Dialect(options.get(ReadFlag.SEPARATOR), quote, backslash, false);
    }
    // Where no line has a number, as in a header alone, the commonest mark stays the best.
    char commonest =
        Collections.max(
            List.of(',', '\t', ';', '|'),
            Comparator.comparingInt(
                mark -> StringUtils.countMatches(head.isEmpty() ? "" : head.get(0), mark)));
    Dialect best = new Dialect(commonest, quote, backslash, false);
    long bestScore = 0;
    for (char separator : SEPARATORS) {
      Dialect dialect = new Dialect(separator, quote, backslash, false);
      // Prose has spaces and numbers too, so spaces part cells only where no mark gives a number.
      long score = separator == ' ' && best.isSettledBy(head, bestScore) ? 0 : dialect.score(head);
      if (score > bestScore) {
        best = dialect;
        bestScore = score;
      }
    }
    Pattern tight = Pattern.compile(Pattern.quote("" + best.separator) + "[^ ]");
    boolean padded =
        2 * head.stream().filter(line -> tight.matcher(line).find()).count() < head.size();
    return new Dialect(best.separator, quote, backslash, padded);
  }

  String separatorName() {
    return Map.of(',', "commas", ';', "semicolons", '\t', "tabs", ' ', "spaces")
        .getOrDefault(separator, "'" + separator + "'");
  }

  private boolean isSettledBy(List<String> head, long score) {
    return score > 0
        && 2 * head.stream().filter(line -> line.indexOf(separator) >= 0).count() > head.size();
  }

  /** The characters that lie in numbers and vectors, each with its separator. */
  private long score(List<String> head) {
    CsvRecord cells = new CsvRecord(this);
    long score = 0;
    boolean inside = false;
    boolean inList = false;
    for (String line : head) {
      byte[] bytes = line.getBytes(StandardCharsets.UTF_8);
      inside = !cells.split(bytes, 0, bytes.length, inside);
      // NumPy wraps a long vector over many lines of one quoted cell.
      boolean opensList = inside && LIST_LEFT_OPEN.matcher(line).find();
      if (inList || opensList) {
        score += line.length() + 1L;
        inList = inside;
        continue;
      }
      List<String> texts = IntStream.range(0, cells.count()).mapToObj(cells::shown).toList();
      // A lone cell says nothing about separators, unless quotes or brackets hide them.
      boolean parted = texts.size() > 1 || inside || line.matches("(?s)[\\[\"].*");
      if (parted && texts.stream().noneMatch(cell -> LIST_CUT_SHORT.matcher(cell).matches())) {
        score +=
            texts.stream()
                .filter(cell -> CellType.of(cell).isData())
                .mapToLong(cell -> cell.length() + 1L)
                .sum();
      }
    }
    return score;
  }

  private static boolean any(List<String> lines, Pattern pattern) {
    return lines.stream().anyMatch(line -> pattern.matcher(line).find());
  }
}
