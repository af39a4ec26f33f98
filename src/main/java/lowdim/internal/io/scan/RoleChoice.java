package lowdim.internal.io.scan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.Phrases;
import lowdim.internal.columns.Columns;

/** Gives columns their roles: by the flags, else as in the first file, else by name and content. */
public final class RoleChoice {
  private static final List<String> LABELS = List.of("label", "class", "target");
  private static final Pattern ID =
      Pattern.compile(
          "(?i:(.*[ _.-])?(id|uuid)|index|idx|key|row|row[ _.]?(id|names?|num(ber)?)|#|no\\.?|date|datetime"
              + "|timestamp|unnamed: 0(\\.\\d+)?|__index_level_\\d+__)|.*[a-z](Id|ID)");

  private final Request request;
  private final ReadOptions options;
  private final Layout expected;
  private final List<String> names;
  private final List<ColumnKind> kinds;
  private final int own;
  private final boolean named;
  private final Names lookup;

  /**
   * @param named whether the names are the file's own
   */
  public RoleChoice(Request request, List<String> names, List<ColumnKind> kinds, boolean named) {
    this.request = request;
    own = names.size();
    this.names = new ArrayList<>(names);
    this.kinds = new ArrayList<>(kinds);
    Names inFile = new Names(names);
    for (String name : request.folderColumns()) {
      if (inFile.find(name) < 0) {
        this.names.add(name);
        this.kinds.add(ColumnKind.KEY);
      } else {
        request.notice(
            "%s is taken from the files, not from the names of their folders.",
            BadValue.column(name));
      }
    }
    this.named = named;
    options = request.options();
    expected = request.expected();
    lookup = new Names(this.names);
  }

  public Roles roles() {
    List<Integer> keep =
        Stream.concat(
                select("--id", Stream.ofNullable(options.id).toList()).stream(),
                select("--keep", options.keep).stream())
            .distinct()
            .toList();
    List<Integer> matched = select("--features", options.features);
    // A pattern that also matches a folder's column means those of the file.
    boolean patterns = options.features.stream().anyMatch(choice -> choice.contains("*"));
    List<Integer> chosen =
        patterns && matched.stream().anyMatch(i -> i < own)
            ? matched.stream().filter(i -> i < own).toList()
            : matched;
    int label = label(chosen);
    Set<Integer> reserved = new HashSet<>(keep);
    reserved.add(label);
    List<Integer> features = features(chosen.stream().filter(i -> i != label).toList(), reserved);
    if (features.stream().anyMatch(i -> i >= own)) {
      throw request.refusal(
          "the names of folders cannot be features in this format: %s. Leave them out, or save the data as Parquet.",
          list(features.stream().filter(i -> i >= own).toList()));
    }
    List<Integer> vectors = ofKind(features, ColumnKind.VECTOR);
    if (!vectors.isEmpty() && features.size() > 1) {
      throw request.refusal(
          "%s holds whole vectors, so it cannot be one feature among others. Give --features that"
              + " column alone, or numeric columns alone.",
          BadValue.column(names.get(vectors.get(0))));
    }
    List<Integer> carried = new ArrayList<>(label < 0 ? List.of() : List.of(label));
    Set<Integer> used = new HashSet<>(features);
    (keep.isEmpty() ? all().filter(i -> !used.contains(i)) : keep.stream())
        .filter(i -> i != label)
        .forEach(carried::add);
    return new Roles(
        names, own, label >= 0, options.labelInEveryRow, carried, features, !vectors.isEmpty());
  }

  private int label(List<Integer> chosenFeatures) {
    if (options.label() != null) {
      int[] found = lookup.select(options.label());
      if (found.length == 1) {
        return found[0];
      }
      if (expected == null || options.labelRequired()) {
        throw missing("--label", options.label());
      }
      request.notice("it has no %s, so its rows have no label.", BadValue.column(options.label()));
      return -1;
    }
    if (expected != null && expected.label() != null) {
      boolean roomForLabel =
          named
              || kinds.contains(ColumnKind.VECTOR)
              || own > expected.width()
              || lookup.find(expected.label()) >= own;
      if (roomForLabel && lookup.find(expected.label()) >= 0) {
        return lookup.find(expected.label());
      }
    }
    List<String> known = expected == null ? List.of() : expected.featureNames();
    return LABELS.stream()
        .map(lookup::find)
        .filter(i -> i >= 0 && kinds.get(i) != ColumnKind.VECTOR && !known.contains(names.get(i)))
        .filter(
            i ->
                !chosenFeatures.contains(i)
                    || options.labelRequired()
                    || chosenFeatures.size() == own)
        .findFirst()
        .orElse(-1);
  }

  private List<Integer> features(List<Integer> chosen, Set<Integer> reserved) {
    if (expected != null && named && !expected.featureNames().isEmpty()) {
      List<String> absent =
          expected.featureNames().stream().filter(name -> lookup.find(name) < 0).toList();
      if (absent.isEmpty()) {
        return expected.featureNames().stream().map(lookup::find).toList();
      }
      if (chosen.isEmpty() && !kinds.contains(ColumnKind.VECTOR)) {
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
    List<Integer> vectors = ofKind(free, ColumnKind.VECTOR);
    return vectors.isEmpty() ? numeric(free) : List.of(vector(vectors, free));
  }

  private int vector(List<Integer> vectors, List<Integer> free) {
    String unnamed = options.codesOf() == null ? "features" : Columns.PROJECTED;
    String usual =
        expected == null || expected.vectorColumn() == null ? unnamed : expected.vectorColumn();
    int vector = vectors.contains(lookup.find(usual)) ? lookup.find(usual) : vectors.get(0);
    if (vectors.size() > 1 && vector != lookup.find(usual)) {
      throw request.refusal("%s all hold vectors. Choose one with --features.", list(vectors));
    }
    if (vectors.size() > 1
        || (options.codesOf() == null && !ofKind(free, ColumnKind.NUMBER).isEmpty())) {
      request.notice(
          "the features are the vectors in %s alone; --features chooses others.",
          BadValue.column(names.get(vector)));
    }
    return vector;
  }

  private List<Integer> numeric(List<Integer> free) {
    // Where most columns have leading zeros, the numbers were padded to one width.
    boolean padded = 2 * ofKind(free, ColumnKind.CODE).size() > free.size();
    List<Integer> features = new ArrayList<>();
    List<Integer> ids = new ArrayList<>();
    List<Integer> others = ofKind(free, ColumnKind.OTHER);
    for (int i : free) {
      ColumnKind kind = kinds.get(i);
      if (kind != ColumnKind.OTHER) {
        boolean id =
            kind == ColumnKind.KEY
                || (kind == ColumnKind.CODE && !padded)
                || (kind != ColumnKind.NUMBER && isIdName(names.get(i)));
        (id ? ids : features).add(i);
      }
    }
    if (features.isEmpty()) {
      throw request.refusal(
          "it has no vector column and no numeric column to take as features, among %s. Name them"
              + " with --features; for text, check --separator and --decimal.",
          Phrases.list(names));
    }
    String fate =
        options.keep.isEmpty() && options.id == null ? "kept, not projected" : "not projected";
    if (!ids.isEmpty()) {
      request.notice(
          "taken for an id or index and %s: %s. --features overrides that.", fate, list(ids));
    }
    if (!others.isEmpty()) {
      request.notice("not numeric, and so %s: %s.", fate, list(others));
    }
    return features;
  }

  private static boolean isIdName(String name) {
    return ID.matcher(Names.trim(name)).matches();
  }

  private List<Integer> select(String flag, List<String> choices) {
    Set<Integer> columns = new LinkedHashSet<>();
    for (String choice : choices) {
      int[] found = lookup.select(choice);
      if (found.length == 0) {
        throw missing(flag, choice);
      }
      Arrays.stream(found).forEach(columns::add);
    }
    return List.copyOf(columns);
  }

  private BadInputException missing(String flag, String choice) {
    return request.refusal(
        "%s %s matches none of its columns, which are %s. Give a name or a position from 1%s.",
        flag,
        Phrases.quoted(choice),
        Phrases.list(names),
        named
            ? ""
            : "; a header can be declared with --header, and labels of IDX or .npy with --labels-file");
  }

  private Stream<Integer> all() {
    return IntStream.range(0, names.size()).boxed();
  }

  private List<Integer> ofKind(List<Integer> columns, ColumnKind kind) {
    return columns.stream().filter(i -> kinds.get(i) == kind).toList();
  }

  private String list(List<Integer> columns) {
    return Phrases.list(columns.stream().map(names::get).toList());
  }
}
