package lowdim.internal.spec;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import lowdim.internal.BadInputException;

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

  public boolean has(String name) {
    return numbers.containsKey(name) || texts.containsKey(name);
  }

  public double[] numbers(String name) {
    return require(numbers, name).clone();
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
}
