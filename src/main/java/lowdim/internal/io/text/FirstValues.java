package lowdim.internal.io.text;

import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Names;
import org.apache.commons.lang3.StringUtils;

/**
 * Infers from its first values whether a column of text or bytes holds vectors, in any file format.
 * A value may be as large as an image, so each is reduced to one number where it is read: the size
 * of a vector, minus the length of bytes or base64, {@link #OTHER} or {@code UNKNOWN_SYNTAX}.
 */
public final class FirstValues {
  /** More values seldom change the answer, and reading text takes time. */
  public static final int MOST = 100;

  public static final int OTHER = 0;
  private static final int UNKNOWN_SYNTAX = -1;

  /** Up to here, bytes are more likely a UUID or a checksum. */
  private static final int ID_BYTES = 20;

  private static final Pattern NOTHING =
      Pattern.compile("(?i)|\\[ *+\\]|\\{\\}|na|nan|null|none|\\\\n");
  private static final Pattern TELEPHONE =
      Pattern.compile("(?=.{0,40}$)(\\+|[\\d ]*?(?<!\\d)0)\\d[\\d ]*+");
  private static final Pattern BASE64 =
      Pattern.compile(
          "(?!\\p{XDigit}*+$|\\p{Alpha}*+$)([A-Za-z0-9+/]{4})++([A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?");
  private static final Pattern PROSE = Pattern.compile("\\p{L}{3} ");
  private static final Pattern VALUE =
      Pattern.compile("(?i)(?<![\\d.])\\d*+\\.\\d++(?!\\.)|true|false|\\\\x\\p{XDigit}{2}");

  private FirstValues() {}

  /** Null for an empty value. */
  public static Integer summary(Object value, boolean named) {
    if (value instanceof byte[] bytes) {
      return ofBytes(bytes.length);
    }
    String text = value == null ? "" : Names.trim(value.toString());
    if (NOTHING.matcher(text).matches()) {
      return null;
    }
    if (VectorText.isVector(text) && (named || !TELEPHONE.matcher(text).matches())) {
      return VectorText.size(text);
    }
    if (BASE64.matcher(text).matches()) {
      return ofBytes(text.length() / 4 * 3);
    }
    String start = StringUtils.left(text, 1000);
    return !PROSE.matcher(start).find()
            && VALUE.matcher(start).results().count()
                >= (named ? 1 : VectorText.FEWEST_WITHOUT_BRACKETS)
        ? UNKNOWN_SYNTAX
        : OTHER;
  }

  private static int ofBytes(int length) {
    return length > ID_BYTES ? -length : OTHER;
  }

  /**
   * From the summaries of the values that are not empty. A quarter of them decides, since most rows
   * may hold an error where calls to a model failed. Pictures differ in length, and vectors do not.
   */
  public static ColumnFacts facts(FieldPath path, List<Integer> summaries) {
    long vectors = summaries.stream().filter(size -> size > 0).count();
    if (summaries.isEmpty()
        ? ColumnFacts.isVectorName(path.name())
        : 4 * vectors >= summaries.size()) {
      return ColumnFacts.of(path, ColumnKind.TEXT_VECTOR, Majority.of(summaries));
    }
    int bytes = Majority.of(summaries.stream().map(summary -> -summary).toList());
    if (bytes == 0
        || (4 * Collections.frequency(summaries, -bytes) < summaries.size()
            && !ColumnFacts.isVectorName(path.name()))) {
      return ColumnFacts.of(path, ColumnKind.OTHER, 0);
    }
    return ColumnFacts.unreadable(
        path,
        bytes / Float.BYTES,
        -bytes == UNKNOWN_SYNTAX
            ? "looks like vectors, in a form that cannot be read. " + ColumnFacts.SAVE_LISTS
            : "holds bytes or base64, which do not say what type their numbers have. "
                + ColumnFacts.SAVE_LISTS
                + ", as with numpy.frombuffer(value, 'float32')");
  }
}
