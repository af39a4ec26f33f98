package lowdim.internal.io.scan;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the user said about an input, and what the job needs of it. The rest is found from the file.
 */
public final class ReadOptions {
  private final Map<ReadFlag<?>, Object> given = new LinkedHashMap<>();
  private boolean labelRequired;
  private boolean whole;
  private boolean codes;
  boolean labelInEveryRow;
  String id;
  boolean findsId;
  String keyFlag;
  String key;
  boolean second;
  final Map<String, List<String>> needed = new LinkedHashMap<>();

  /** Null unless other inputs may have the columns of {@code --keep} instead. */
  Set<String> keptAnywhere;

  /** Null takes the flag back. */
  public <T> ReadOptions with(ReadFlag<T> flag, T value) {
    given.compute(flag, (same, old) -> value);
    return this;
  }

  /** Null if the flag was not given. */
  public <T> T get(ReadFlag<T> flag) {
    return get(flag, null);
  }

  @SuppressWarnings("unchecked") // A flag is only ever stored with a value of its own type.
  public <T> T get(ReadFlag<T> flag, T otherwise) {
    return (T) given.getOrDefault(flag, otherwise);
  }

  /**
   * The flags that were given and mean nothing to that format, which is null for Spark's sources.
   */
  public Set<ReadFlag<?>> unusedBy(FileFormat format) {
    return given.keySet().stream()
        .filter(
            flag ->
                !flag.formats().isEmpty() && (format == null || !flag.formats().contains(format)))
        .filter(flag -> !(flag.equals(ReadFlag.ENCODING) && namesLabelsFile()))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Refuses an input that has no label column, and counts a row with no label as invalid. */
  public ReadOptions requireLabel() {
    labelRequired = true;
    return labelInEveryRow();
  }

  /** If there is a label column, counts a row with no label as invalid. */
  public ReadOptions labelInEveryRow() {
    labelInEveryRow = true;
    return this;
  }

  /**
   * Keeps the column that names the rows, so that it is never taken for a feature. Null stands for
   * the one called id, if there is one, and "none" for no column.
   */
  public ReadOptions id(String column) {
    id = "none".equals(column) ? null : column;
    findsId = column == null;
    return this;
  }

  /** Likewise keeps the column that this flag of the command names. A second input may lack it. */
  public ReadOptions key(String flag, String column) {
    keyFlag = flag;
    key = column;
    return this;
  }

  /**
   * Likewise keeps the columns that another flag names, which the input must have. A name may be
   * null.
   */
  public ReadOptions needing(String flag, List<String> columns) {
    needed.put(flag, columns.stream().filter(Objects::nonNull).toList());
    return this;
  }

  /**
   * Passes over the choices of {@code --keep} that match nothing here, and adds the others to this
   * set.
   */
  public ReadOptions keepingWhatItHas(Set<String> matched) {
    keptAnywhere = matched;
    return this;
  }

  /** Asks for all columns of each row, as nearly as they are stored as the format allows. */
  public ReadOptions whole(boolean wanted) {
    whole = wanted;
    return this;
  }

  public boolean whole() {
    return whole;
  }

  /** Marks the options of a job's second input, which shares the flags of the first. */
  public ReadOptions second() {
    second = true;
    return this;
  }

  /** Asks for a binary column of codes in the place of the features. */
  public void askForCodes() {
    codes = true;
  }

  public boolean readsCodes() {
    return codes;
  }

  public boolean labelRequired() {
    return labelRequired;
  }

  /** Whether the user chose the column that names the rows. */
  public boolean namesId() {
    return id != null;
  }

  public boolean namesLabelsFile() {
    return !get(ReadFlag.LABELS_FILE, "none").equals("none");
  }

  public boolean skipInvalid() {
    return get(ReadFlag.SKIP_INVALID, false);
  }

  public boolean transposes() {
    return get(ReadFlag.TRANSPOSE, false);
  }

  public List<String> features() {
    return get(ReadFlag.FEATURES, List.of());
  }

  public List<String> keep() {
    return get(ReadFlag.KEEP, List.of()).stream().filter(name -> !name.equals("none")).toList();
  }

  boolean namesKept() {
    return !get(ReadFlag.KEEP, List.of()).isEmpty();
  }

  public Map<String, String> sourceOptions() {
    return get(ReadFlag.SOURCE_OPTIONS, Map.of());
  }

  /** What the flags say of the columns that are no features. */
  public Stream<String> othersNamed() {
    return Stream.of(
            Stream.of(get(ReadFlag.LABEL), id, key),
            keep().stream(),
            needed.values().stream().flatMap(List::stream))
        .flatMap(names -> names)
        .filter(Objects::nonNull);
  }

  /** All that the flags say of columns. */
  public Stream<String> columnsNamed() {
    return Stream.concat(features().stream(), othersNamed());
  }
}
