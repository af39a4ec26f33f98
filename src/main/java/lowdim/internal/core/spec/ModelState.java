package lowdim.internal.core.spec;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Precision;
import org.apache.commons.codec.digest.DigestUtils;

/** What a model saves besides its Params: named arrays of numbers or of texts. Immutable. */
public final class ModelState implements Serializable {
  private static final long serialVersionUID = 1L;

  public static final ModelState EMPTY = new ModelState(new TreeMap<>(), new TreeMap<>());

  public final SortedMap<String, double[]> numbers;
  public final SortedMap<String, String[]> texts;

  public ModelState(SortedMap<String, double[]> numbers, SortedMap<String, String[]> texts) {
    this.numbers = numbers;
    this.texts = texts;
  }

  public ModelState with(String name, double... values) {
    TreeMap<String, double[]> more = new TreeMap<>(numbers);
    more.put(name, values);
    return new ModelState(more, texts);
  }

  public ModelState with(String name, String... values) {
    TreeMap<String, String[]> more = new TreeMap<>(texts);
    more.put(name, values);
    return new ModelState(numbers, more);
  }

  /** The rows end to end. */
  public ModelState with(String name, float[][] rows) {
    int length = rows[0].length;
    double[] values = new double[Math.multiplyExact(rows.length, length)];
    Arrays.setAll(values, i -> rows[i / length][i % length]);
    return with(name, values);
  }

  /** With the arrays of another state, whose names get the prefix. */
  public ModelState with(String prefix, ModelState part) {
    ModelState both = new ModelState(new TreeMap<>(numbers), new TreeMap<>(texts));
    part.numbers.forEach((name, values) -> both.numbers.put(prefix + name, values));
    part.texts.forEach((name, values) -> both.texts.put(prefix + name, values));
    return both;
  }

  /** The arrays whose names have the prefix, without it. */
  public ModelState part(String prefix) {
    return new ModelState(under(prefix, numbers), under(prefix, texts));
  }

  private static <T> SortedMap<String, T> under(String prefix, SortedMap<String, T> entries) {
    SortedMap<String, T> part = new TreeMap<>();
    entries
        .subMap(prefix, prefix + Character.MAX_VALUE)
        .forEach((name, values) -> part.put(name.substring(prefix.length()), values));
    return part;
  }

  public boolean has(String name) {
    return numbers.containsKey(name) || texts.containsKey(name);
  }

  public double[] numbers(String name) {
    return require(numbers, name).clone();
  }

  public float[][] floatRows(String name, int length) {
    double[] values = require(numbers, name);
    float[][] rows = new float[values.length / length][];
    Arrays.setAll(
        rows, j -> Precision.SINGLE.of(Arrays.copyOfRange(values, j * length, (j + 1) * length)));
    return rows;
  }

  public double number(String name) {
    return require(numbers, name)[0];
  }

  public int[] integers(String name) {
    return Arrays.stream(require(numbers, name)).mapToInt(value -> (int) value).toArray();
  }

  public int integer(String name) {
    return (int) number(name);
  }

  public String[] texts(String name) {
    return require(texts, name).clone();
  }

  public String text(String name) {
    return require(texts, name)[0];
  }

  private static <T> T require(Map<String, T> entries, String name) {
    if (!entries.containsKey(name)) {
      throw BadInputException.of("The saved model lacks '%s'. Restore it, or fit it again.", name);
    }
    return entries.get(name);
  }

  /** The same for two states only if they hold the same. */
  public String digest() {
    MessageDigest digest = DigestUtils.getSha256Digest();
    numbers.forEach(
        (name, values) -> {
          ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * values.length);
          bytes.asDoubleBuffer().put(values);
          DigestUtils.updateDigest(digest, name + ":" + values.length).update(bytes);
        });
    texts.forEach(
        (name, values) -> DigestUtils.updateDigest(digest, name + Arrays.toString(values)));
    return HexFormat.of().formatHex(digest.digest(), 0, Long.BYTES);
  }
}
