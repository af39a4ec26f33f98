package lowdim.internal.io.scan;

import java.util.regex.Pattern;

/**
 * What a reader knows of a column, or of a field inside one, before roles are given.
 *
 * @param size the values in one of its vectors, or 0 if that is unknown
 * @param fault of a lookalike: what it holds, and how to convert that, as in "holds... Save..."
 */
public record ColumnFacts(FieldPath path, ColumnKind kind, int size, String fault) {
  private static final Pattern VECTOR_NAME =
      Pattern.compile(
          "(?i:(.*[ _.-])?(emb(ed(ding)?)?s?|vec(tor)?s?)|features)|.*[a-z](Embedding|Vector)s?");

  public static ColumnFacts of(String name, ColumnKind kind) {
    return of(FieldPath.of(name), kind);
  }

  public static ColumnFacts of(FieldPath path, ColumnKind kind) {
    return new ColumnFacts(path, kind, 0, null);
  }

  /** Whether the name is one that people give to vectors. */
  public static boolean isVectorName(String name) {
    return VECTOR_NAME.matcher(Names.trim(name)).matches();
  }

  public String name() {
    return path.name();
  }
}
