package lowdim.internal.io.scan;

import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The path to a column, or to a field nested in one, such as {@code data[0].embedding}. A step of
 * digits picks an item of a list, and a list with a single item is entered without a step.
 *
 * @param name as messages and flags spell it
 * @param steps the column's name, and then those of the fields
 */
public record FieldPath(String name, List<String> steps) implements Serializable {
  /** The remedy for a row with several vectors. */
  public static final String PICK_ONE =
      "give each vector a row of its own, pick one by its place as in --features 'NAME[0]'";

  private static final Pattern POSITION = Pattern.compile("\\d{1,9}");

  public static FieldPath of(String column) {
    return new FieldPath(column, List.of(column));
  }

  /** From a spelling such as {@code data[0].embedding} or {@code data.0.embedding}. */
  public static FieldPath parse(String name) {
    return new FieldPath(name, List.of(name.replaceAll("\\[(\\d++)\\]", ".$1").split("\\.", -1)));
  }

  /** The paths with a position that the flags or the first file name. No survey finds those. */
  public static List<FieldPath> askedIn(Request request) {
    Layout first = request.expected() == null ? Layout.ofWidth(1) : request.expected();
    return Stream.of(
            request.options().columnsNamed(),
            first.featureNames().stream(),
            Stream.of(first.vectorColumn(), first.label()).filter(Objects::nonNull))
        .flatMap(names -> names)
        .distinct()
        .map(FieldPath::parse)
        .filter(path -> path.inner().stream().anyMatch(step -> position(step) >= 0))
        .toList();
  }

  /** The item of a list that the step picks, or -1. */
  public static int position(String step) {
    return POSITION.matcher(step).matches() ? Integer.parseInt(step) : -1;
  }

  public FieldPath then(String step) {
    return new FieldPath(
        name + "." + step, Stream.concat(steps.stream(), Stream.of(step)).toList());
  }

  public String column() {
    return steps.get(0);
  }

  public List<String> inner() {
    return steps.subList(1, steps.size());
  }

  public boolean isNested() {
    return steps.size() > 1;
  }

  /** The inner steps, less the positions. */
  public List<String> fields() {
    return inner().stream().filter(step -> position(step) < 0).toList();
  }
}
