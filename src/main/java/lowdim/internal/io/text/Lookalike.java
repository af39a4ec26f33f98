package lowdim.internal.io.text;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.compute.Half;

/**
 * A value that looks like a vector and cannot be read as one.
 *
 * @param size about how many values it has
 * @param fault what it holds, and how to convert that
 */
public record Lookalike(int size, String fault) implements Serializable {
  private static final String SAVE_LISTS = "Save each vector as a list of numbers";
  private static final int CHARACTERS_LOOKED_AT = 4096;
  private static final int FEWEST_CHARACTERS = 16;
  private static final int FEWEST_FLOATS = 4;

  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]++={0,2}");
  private static final Pattern PACKED =
      Pattern.compile("(\\\\x|b['\"]).*|[A-Za-z0-9+/=]++|[\\w=-]{64,}+", Pattern.DOTALL);
  private static final Pattern PYTHON_BYTES =
      Pattern.compile("b['\"](?>.{0,8}?\\\\x\\p{XDigit}{2}){8}");
  private static final Pattern TRUTHS = Pattern.compile("(?i)\\[(?: *+(?:true|false),?){5}");
  private static final Pattern PROSE = Pattern.compile("\\p{L}{3} ");
  private static final Pattern NUMBER = Pattern.compile("(?i)true|false|[\\d.][\\d.eE+-]*+");
  private static final Pattern LIST_START =
      Pattern.compile("[\\[({\\d+-]|\\w*(?i:vector|array|tensor|list)\\w*\\(|c\\(");
  private static final Pattern FIVE_DECIMALS =
      Pattern.compile(
          "(?:(?<![\\d.])(?:\\d++: ?)?[+-]?\\d*+\\.\\d++(?:[eE][+-]?\\d++)?[\\s,;|]*+){5}");

  public static Lookalike ofSeveral(int size, String path) {
    return new Lookalike(
        size,
        "holds several vectors in one row. Give each a row of its own, as with explode() in pandas or Spark,"
            + " or pick one by its place from 0, as in --features '"
            + Phrases.printable(path)
            + "'");
  }

  public static Lookalike ofBytes(int bytes) {
    return new Lookalike(
        Math.max(1, bytes / Float.BYTES),
        "holds bytes or base64, which do not say what type their numbers have. "
            + SAVE_LISTS
            + ", as with numpy.frombuffer(value, 'float32')");
  }

  public static Lookalike ofBoxes(int size) {
    return new Lookalike(
        size,
        "has each number in an object of its own, as exports of MongoDB and DynamoDB do. "
            + SAVE_LISTS);
  }

  public static Lookalike ofEntries(int size) {
    return new Lookalike(
        size,
        "holds entries by key, with no width. "
            + SAVE_LISTS
            + ", or sparse ones as LIBSVM or with scipy.sparse.save_npz");
  }

  /** Under a vector's name, less evidence is needed. */
  static Optional<Lookalike> in(String text, boolean named) {
    String start = text.substring(0, Math.min(text.length(), CHARACTERS_LOOKED_AT));
    boolean longEnough =
        named
            && text.length() >= FEWEST_CHARACTERS
            && Double.isNaN(NumberStyle.LIKELY_POINT.parse(start));
    if (packsNumbers(start)
        || PYTHON_BYTES.matcher(start).lookingAt()
        || (longEnough && PACKED.matcher(start).matches() && start.matches("(?s).*[\\d+/=].*"))) {
      return Optional.of(ofBytes(text.length() / 4 * 3));
    }
    boolean list =
        TRUTHS.matcher(start).lookingAt()
            || (LIST_START.matcher(start).lookingAt() && FIVE_DECIMALS.matcher(start).find());
    return list
            || (longEnough
                && !PROSE.matcher(start).find()
                && 6 * start.chars().filter(Character::isDigit).count() >= start.length())
        ? Optional.of(
            new Lookalike(
                (int) NUMBER.matcher(text).results().count(),
                "looks like vectors, but "
                    + Phrases.quoted(text)
                    + " cannot be read as one. "
                    + SAVE_LISTS))
        : Optional.empty();
  }

  /** Random bytes, as of a hash, seldom come to floats of everyday sizes several times in a row. */
  private static boolean packsNumbers(String text) {
    if (text.length() % 4 != 0 || !BASE64.matcher(text).matches()) {
      return false;
    }
    ByteBuffer bytes =
        ByteBuffer.wrap(Base64.getDecoder().decode(text)).order(ByteOrder.LITTLE_ENDIAN);
    String letters = new String(bytes.array(), StandardCharsets.ISO_8859_1);
    if (letters.matches("[ -~\\s]*+")) {
      return VectorText.isVector(letters);
    }
    int length = bytes.capacity();
    return letters.startsWith("\u0093NUMPY")
        || areEveryday(length / 4, FEWEST_FLOATS, 1e5, j -> bytes.getFloat(4 * j))
        || areEveryday(length / 8, FEWEST_FLOATS, 1e5, j -> bytes.getDouble(8 * j))
        || areEveryday(length / 2, 8 * FEWEST_FLOATS, 16, j -> Half.toFloat(bytes.getShort(2 * j)));
  }

  private static boolean areEveryday(
      int count, int fewest, double largest, IntToDoubleFunction value) {
    double[] sizes =
        IntStream.range(0, count)
            .mapToDouble(value)
            .map(Math::abs)
            .filter(size -> size != 0)
            .toArray();
    return sizes.length >= fewest
        && Arrays.stream(sizes).allMatch(size -> size > 1e-9 && size < largest);
  }
}
