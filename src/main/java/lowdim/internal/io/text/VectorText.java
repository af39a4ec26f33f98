package lowdim.internal.io.text;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/** A whole vector in one cell, as Python, NumPy, PostgreSQL and Spark print it. */
public final class VectorText {
  /** Fewer bare numbers than this may as well be a date or a telephone number. */
  static final int FEWEST_WITHOUT_BRACKETS = 5;

  private static final Pattern SPARSE =
      Pattern.compile("\\( *(\\d{1,9}) *, *\\[([^\\]]*+)\\] *, *\\[([^\\]]*+)\\] *\\)");

  /** pgvector's sparse form, {1:0.5,3:2}/4, whose indices start at 1. */
  private static final Pattern PAIRS = Pattern.compile("\\{([^{}]*+)\\} */ *(\\d{1,9})");

  private static final Pattern OBJECT = Pattern.compile("\\[?\\{ *+[\"'][^\"']*+[\"'] *+:");
  private static final Pattern QUOTED_ITEM = Pattern.compile("([\"'])([^\"',;| ]++)\\1");
  private static final Pattern BRACKETED =
      Pattern.compile(
          "(?:array|tensor|DenseVector)\\(\\[(.*)\\][^\\]]*+|\\[(.*)\\]|\\((.*)\\)|\\{(.*)\\}",
          Pattern.DOTALL);
  private static final Pattern NUMPY_SCALAR = Pattern.compile("np\\.[a-z]++\\d*+\\(([^()]*+)\\)");

  private VectorText() {}

  /** Whether the text is a list that is mostly numbers. */
  public static boolean isVector(String text) {
    String cell = text.strip();
    if (SPARSE.matcher(cell).matches() || PAIRS.matcher(cell).matches()) {
      return true;
    }
    if (OBJECT.matcher(cell).lookingAt()) {
      return false;
    }
    boolean bracketed = BRACKETED.matcher(cell).matches();
    Items items = new Items(inner(cell));
    int numbers = 0;
    int others = 0;
    while (numbers + others < 100 && items.next()) {
      boolean number = !Double.isNaN(items.number());
      numbers += number ? 1 : 0;
      others += number ? 0 : 1;
    }
    return bracketed
        ? numbers > others && numbers > 1
        : numbers >= FEWEST_WITHOUT_BRACKETS && others == 0;
  }

  public static int size(String text) {
    Matcher pairs = PAIRS.matcher(text.strip());
    if (pairs.matches()) {
      return Integer.parseInt(pairs.group(2));
    }
    Matcher sparse = SPARSE.matcher(text.strip());
    return sparse.matches()
        ? Integer.parseInt(sparse.group(1))
        : new Items(inner(text.strip())).count();
  }

  public static Vector parse(String column, String text, int width) throws BadValue {
    String cell = text.strip();
    if (cell.isEmpty()) {
      throw BadValue.gap(column + " is empty", "");
    }
    Matcher pairs = PAIRS.matcher(cell);
    if (pairs.matches()) {
      return ofPairs(column, pairs.group(1), Integer.parseInt(pairs.group(2)), width);
    }
    Matcher sparse = SPARSE.matcher(cell);
    if (!sparse.matches()) {
      double[] values = numbers(column, inner(cell));
      if (values.length != width) {
        throw BadValue.wrongWidth(column, values.length, width);
      }
      return Vectors.dense(values);
    }
    return sparse(
        column,
        Integer.parseInt(sparse.group(1)),
        numbers(column, sparse.group(2)),
        numbers(column, sparse.group(3)),
        width);
  }

  /** Checks the three parts of Spark's sparse vector. */
  public static Vector sparse(String column, int size, double[] indices, double[] values, int width)
      throws BadValue {
    if (size != width) {
      throw BadValue.wrongWidth(column, size, width);
    }
    boolean valid = indices.length == values.length;
    for (int i = 0; i < indices.length; i++) {
      valid &=
          indices[i] == Math.rint(indices[i])
              && indices[i] < size
              && indices[i] > (i == 0 ? -1 : indices[i - 1]);
    }
    if (!valid) {
      throw new BadValue(
          column + " needs one value for each index, and rising indices below " + size);
    }
    return new SparseVector(
        size, Arrays.stream(indices).mapToInt(index -> (int) index).toArray(), values);
  }

  private static Vector ofPairs(String column, String list, int size, int width) throws BadValue {
    TreeMap<Double, Double> entries = new TreeMap<>();
    for (Items items = new Items(list + (list.isBlank() ? "" : ",")); items.next(); ) {
      String[] pair = items.text().split(" *+: *+", -1);
      double index = NumberStyle.PLAIN.parse(pair[0]);
      double value = NumberStyle.PLAIN.feature(pair[pair.length - 1]);
      if (pair.length != 2
          || !(index >= 1 && index <= size)
          || Double.isNaN(value)
          || entries.put(index - 1, value) != null) {
        throw new BadValue(
            Phrases.format(
                "%s has %s where it needs index:value, with a new index from 1 to %d",
                column, Phrases.quoted(items.text()), size));
      }
    }
    return sparse(column, size, unboxed(entries.keySet()), unboxed(entries.values()), width);
  }

  private static double[] unboxed(Collection<Double> numbers) {
    return numbers.stream().mapToDouble(Double::doubleValue).toArray();
  }

  private static String inner(String cell) {
    Matcher bracketed = BRACKETED.matcher(cell);
    String inner = cell;
    if (bracketed.matches()) {
      inner =
          IntStream.rangeClosed(1, 4)
              .mapToObj(bracketed::group)
              .filter(Objects::nonNull)
              .findFirst()
              .orElseThrow();
      if (inner.indexOf('"') >= 0 || inner.indexOf('\'') >= 0) {
        inner = QUOTED_ITEM.matcher(inner).replaceAll("$2");
      }
    }
    return inner.contains("np.") ? NUMPY_SCALAR.matcher(inner).replaceAll("$1") : inner;
  }

  private static double[] numbers(String column, String list) throws BadValue {
    DoubleStream.Builder values = DoubleStream.builder();
    Items items = new Items(list);
    for (int count = 1; items.next(); count++) {
      double value = NumberStyle.PLAIN.feature(items.bytes, items.from, items.to);
      if (Double.isNaN(value) && items.text().equals("...")) {
        throw new BadValue(
            column + " has '...' where NumPy left values out", "save the vectors with tolist()");
      }
      if (Double.isNaN(value)) {
        throw BadValue.notANumber("value " + count + " of " + column, items.text(), "");
      }
      if (count > Limits.DENSE_WIDTH) {
        throw new BadValue(
            Phrases.format("%s has more than the limit of %,d values", column, Limits.DENSE_WIDTH));
      }
      values.add(value);
    }
    return values.build().toArray();
  }

  /**
   * The items of a list, parted by one kind of mark or else by white space. Inner brackets are
   * ignored.
   */
  private static final class Items {
    private final byte[] bytes;
    private final int mark;
    private int from;
    private int to;
    private int next;

    Items(String list) {
      bytes = list.getBytes(StandardCharsets.UTF_8);
      mark = ";|,".chars().filter(c -> list.indexOf(c) >= 0).findFirst().orElse(' ');
    }

    boolean next() {
      from = next;
      while (from < bytes.length && isPadding(bytes[from])) {
        from++;
      }
      to = from;
      while (to < bytes.length && (mark == ' ' ? !isPadding(bytes[to]) : bytes[to] != mark)) {
        to++;
      }
      next = to + 1;
      while (to > from && isPadding(bytes[to - 1])) {
        to--;
      }
      return from < bytes.length;
    }

    int count() {
      int count = 0;
      while (next()) {
        count++;
      }
      return count;
    }

    double number() {
      return NumberStyle.PLAIN.parse(bytes, from, to);
    }

    String text() {
      return TextEncoding.text(bytes, from, to);
    }

    private static boolean isPadding(byte b) {
      return b == ' ' || b == '\n' || b == '\r' || b == '\t' || b == '[' || b == ']';
    }
  }
}
