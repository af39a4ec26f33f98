package lowdim.internal.io.scan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.columns.Columns;

/**
 * Decides which columns are the label, the features, the id and the kept ones. The flags decide
 * first, then the {@link Layout} of an earlier input, and then the names and contents of the
 * columns.
 */
public final class RoleChoice {
  private static final List<String> LABELS = List.of("label", "class", "target");

  /**
   * For whole rows, features are carried as they were written too, unless Spark would be slow with
   * so many columns.
   */
  private static final int MOST_CARRIED_FEATURES = 1000;

  private final Request request;
  private final ReadOptions options;
  private final Layout expected;
  private final boolean named;

  /** Those of the file and the fields inside them, and then those from outside the file. */
  private final List<ColumnFacts> columns;

  private final int own;
  private final ColumnLookup lookup;

  /**
   * @param inFile the columns in their order, and then any fields inside them
   * @param named whether the names are the file's own
   */
  public RoleChoice(Request request, List<ColumnFacts> inFile, boolean named) {
    this.request = request;
    this.named = named;
    options = request.options();
    expected = request.expected();
    own = inFile.size();
    columns = new ArrayList<>(inFile);
    Names taken = new Names(inFile.stream().map(ColumnFacts::name).toList());
    for (String name : request.outsideColumns()) {
      if (taken.find(name) < 0) {
        columns.add(ColumnFacts.of(name, ColumnKind.KEY));
      } else if (options.namesLabelsFile()) {
        throw request.refusal(
            "it has a %s already, and --labels-file gives another. Leave out the flag, or rename one of them.",
            BadValue.column(name));
      } else {
        request.notice(
            "%s is taken from the files, not from the names of their folders.",
            BadValue.column(name));
      }
    }
    lookup = new ColumnLookup(columns);
  }

  public Roles roles() {
    List<Integer> ids =
        options.findsId
            ? Stream.of(lookup.find("id")).filter(i -> i >= 0 && !kind(i).isVector()).toList()
            : one("--id", options.id);
    List<Integer> key =
        options.second && (options.key == null || lookup.select(options.key).length == 0)
            ? List.of()
            : one(options.keyFlag, options.key);
    List<String> choices = options.keep();
    if (options.keptAnywhere != null) {
      choices = choices.stream().filter(choice -> lookup.select(choice).length > 0).toList();
      options.keptAnywhere.addAll(choices);
    }
    List<Integer> asked = select("--keep", choices);
    List<Integer> needed = new ArrayList<>();
    options.needed.forEach((flag, names) -> names.forEach(name -> needed.addAll(one(flag, name))));
    List<Integer> keep =
        Stream.of(ids, key, needed, asked).flatMap(List::stream).distinct().toList();
    List<Integer> matched = select("--features", options.features());
    // A pattern that also matches a folder's column means those of the file.
    boolean patterns = options.features().stream().anyMatch(choice -> choice.contains("*"));
    List<Integer> chosen =
        patterns && matched.stream().anyMatch(i -> i < own)
            ? matched.stream().filter(i -> i < own).toList()
            : matched;
    int label = label(chosen);
    Set<Integer> reserved = new HashSet<>(keep);
    reserved.add(label);
    List<Integer> features = features(chosen.stream().filter(i -> i != label).toList(), reserved);
    requireUsable(features);

    boolean vector = kind(features.get(0)).isVector();
    int holder = vector ? lookup.holderOf(features.get(0)) : -1;
    Set<Integer> used = new HashSet<>(features);
    used.addAll(lookup.emptiedBy(features));
    List<Integer> carried = new ArrayList<>(label < 0 ? List.of() : List.of(label));
    boolean keepsAll = !options.namesKept() && (options.whole() || ids.isEmpty());
    Stream<Integer> others = all().filter(i -> keepsAll && !used.contains(i) && !isNested(i));
    Stream<Integer> kept = Stream.concat(keep.stream(), others).distinct();
    if (options.whole()) {
      boolean asWritten = !vector && features.size() <= MOST_CARRIED_FEATURES;
      kept = Stream.concat(kept, features.stream().filter(i -> asWritten)).distinct().sorted();
    }
    kept.filter(i -> i != label).forEach(carried::add);
    return new Roles(
        columns.stream().map(ColumnFacts::name).toList(),
        own,
        label >= 0,
        options.labelInEveryRow,
        carried,
        features,
        vector,
        reserved.contains(holder) ? -1 : holder,
        ids.isEmpty() ? -1 : ids.get(0),
        key.isEmpty() ? -1 : key.get(0),
        needed,
        asked);
  }

  private void requireUsable(List<Integer> features) {
    if (features.stream().anyMatch(i -> i >= own)) {
      throw request.refusal(
          "%s cannot be features in this format: %s. Leave them out, or save the data as Parquet.",
          options.namesLabelsFile() ? "the columns of --labels-file" : "the names of folders",
          list(features.stream().filter(i -> i >= own).toList()));
    }
    for (int i : features) {
      if (kind(i) == ColumnKind.UNREADABLE) {
        throw request.refusal("%s", columns.get(i).describeFault());
      }
      if (kind(i).isVector() && features.size() > 1) {
        throw request.refusal(
            "%s holds whole vectors, so it cannot be one feature among others. Give --features that"
                + " column alone, or numeric columns alone.",
            BadValue.column(name(i)));
      }
    }
  }

  private int label(List<Integer> chosenFeatures) {
    if (options.get(ReadFlag.LABEL) != null) {
      int[] found = lookup.select(options.get(ReadFlag.LABEL));
      if (found.length == 1) {
        return found[0];
      }
      if (expected == null || options.labelRequired()) {
        throw missing("--label", options.get(ReadFlag.LABEL));
      }
      request.notice(
          "it has no %s, so its rows have no label.", BadValue.column(options.get(ReadFlag.LABEL)));
      return -1;
    }
    if (expected != null && expected.label() != null) {
      boolean roomForLabel =
          named || hasVectors() || own > expected.width() || lookup.find(expected.label()) >= own;
      if (roomForLabel && lookup.find(expected.label()) >= 0) {
        return lookup.find(expected.label());
      }
    }
    List<String> known = expected == null ? List.of() : expected.featureNames();
    return LABELS.stream()
        .map(lookup::find)
        .filter(i -> i >= 0 && kind(i) != ColumnKind.VECTOR && !known.contains(name(i)))
        .filter(
            i ->
                !chosenFeatures.contains(i)
                    || options.labelRequired()
                    || chosenFeatures.size() == all().filter(j -> j < own && !isNested(j)).count())
        .findFirst()
        .orElse(-1);
  }

  private List<Integer> features(List<Integer> chosen, Set<Integer> reserved) {
    if (expected != null && named && !expected.featureNames().isEmpty()) {
      List<String> absent =
          expected.featureNames().stream().filter(name -> lookup.find(name) < 0).toList();
      if (absent.isEmpty()) {
        List<Integer> same = expected.featureNames().stream().map(lookup::find).toList();
        if (!options.second && !chosen.isEmpty() && !new HashSet<>(chosen).containsAll(same)) {
          throw request.refusal(
              "the model reads the columns %s by their names, and --features names others. Leave out the flag, or rename the columns.",
              list(same));
        }
        return same;
      }
      if (chosen.isEmpty() && !hasVectors()) {
        throw request.refusal(
            "it lacks %s of the training data or model: %s. Add or rename them, or list their"
                + " counterparts in order with --features.",
            Phrases.count(absent.size(), "column"), Phrases.list(absent));
      }
    }
    if (!chosen.isEmpty()) {
      return chosen;
    }
    List<Integer> free = all().filter(i -> i < own && !reserved.contains(i)).toList();
    // Keeping a column keeps all that is inside it.
    List<ColumnFacts> open =
        free.stream()
            .filter(i -> !isNested(i) || !reserved.contains(lookup.holderOf(i)))
            .map(columns::get)
            .toList();
    int usual = lookup.find(usualName(request));
    List<Integer> top = free.stream().filter(i -> !isNested(i)).toList();
    Predicate<ColumnFacts> isId = IdColumns.among(top.stream().map(columns::get).toList());
    List<Integer> numeric =
        top.stream().filter(i -> kind(i).isScalar() && !isId.test(columns.get(i))).toList();
    Optional<ColumnFacts> vectors =
        VectorChoice.among(
            request,
            open,
            numeric.stream().map(this::name).toList(),
            usual < 0 ? null : columns.get(usual));
    if (vectors.isPresent()) {
      return List.of(columns.indexOf(vectors.get()));
    }
    if (numeric.isEmpty()) {
      throw request.refusal(
          "it has no vector column and no numeric column to take as features, among %s. Name them with --features; for text, check --separator and --decimal.",
          list(all().toList()));
    }
    mention(
        "taken for an id or index and %s: %s. --features overrides that.",
        top.stream().filter(i -> kind(i).isScalar() && isId.test(columns.get(i))).toList());
    mention("not numeric, and so %s: %s.", top.stream().filter(i -> !kind(i).isScalar()).toList());
    return numeric;
  }

  private void mention(String format, List<Integer> passedOver) {
    boolean kept =
        !options.namesKept() && ((options.id == null && !options.findsId) || options.whole());
    if (!passedOver.isEmpty()) {
      request.notice(format, kept ? "kept, not projected" : "not projected", list(passedOver));
    }
  }

  /** Those that may become the features, for a reader to whom a look at a column costs time. */
  public static List<ColumnFacts> candidates(Request request, List<ColumnFacts> columns) {
    ColumnLookup lookup = new ColumnLookup(columns);
    Function<Stream<String>, List<ColumnFacts>> matched =
        choices ->
            choices
                .flatMapToInt(choice -> Arrays.stream(lookup.select(choice)))
                .mapToObj(columns::get)
                .toList();
    if (!request.options().features().isEmpty()) {
      return matched.apply(request.options().features().stream());
    }
    Set<ColumnFacts> taken = Set.copyOf(matched.apply(request.options().othersNamed()));
    List<ColumnFacts> free = columns.stream().filter(column -> !taken.contains(column)).toList();
    int usual = lookup.find(usualName(request));
    return usual >= 0
            && free.contains(columns.get(usual))
            && (columns.get(usual).kind() == ColumnKind.VECTOR || hasVectorColumn(request))
        ? List.of(columns.get(usual))
        : free;
  }

  static boolean hasVectorColumn(Request request) {
    return request.expected() != null && request.expected().vectorColumn() != null;
  }

  /** Chooses among columns that all hold vectors, before the others are known. */
  public static String vectorsAmong(Request request, List<ColumnFacts> columns) {
    RoleChoice choice = new RoleChoice(request.withOutsideColumns(List.of()), columns, false);
    List<Integer> features =
        choice.features(choice.select("--features", choice.options.features()), Set.of());
    choice.requireUsable(features);
    return choice.name(features.get(0));
  }

  /** The column that wins where several hold vectors. */
  static String usualName(Request request) {
    if (hasVectorColumn(request)) {
      return request.expected().vectorColumn();
    }
    return !request.options().readsCodes() ? "features" : Columns.PROJECTED;
  }

  /** No column for null. */
  private List<Integer> one(String flag, String choice) {
    List<Integer> found = select(flag, Stream.ofNullable(choice).toList());
    if (found.size() > 1) {
      throw request.refusal(
          "%s takes the name of one column, not %s.", flag, Phrases.quoted(choice));
    }
    return found;
  }

  private List<Integer> select(String flag, List<String> choices) {
    Set<Integer> selected = new LinkedHashSet<>();
    for (String choice : choices) {
      int[] found = lookup.select(choice);
      if (found.length == 0) {
        throw missing(flag, choice);
      }
      Arrays.stream(found).forEach(selected::add);
    }
    return List.copyOf(selected);
  }

  private BadInputException missing(String flag, String choice) {
    return request.refusal(
        "%s %s matches none of its columns, which are %s. Give a name or a position from 1%s.",
        flag,
        Phrases.quoted(choice),
        list(all().toList()),
        named
            ? ""
            : "; a header can be declared with --header, and a file of labels with --labels-file");
  }

  private boolean hasVectors() {
    return columns.stream().anyMatch(column -> column.kind().isVector());
  }

  private boolean isNested(int column) {
    return columns.get(column).path().isNested();
  }

  private ColumnKind kind(int column) {
    return columns.get(column).kind();
  }

  private String name(int column) {
    return columns.get(column).name();
  }

  private Stream<Integer> all() {
    return IntStream.range(0, columns.size()).boxed();
  }

  private String list(List<Integer> chosen) {
    return Phrases.list(chosen.stream().map(this::name).toList());
  }
}
