package lowdim.internal.io.scan;

import java.util.regex.Pattern;

/**
 * What a reader knows of a column, or of a field inside one, before {@link RoleChoice} assigns the
 * roles.
 *
 * @param size the number of values in one of its vectors, or 0 if that is unknown
 * @param declared whether its name or its type marks it as features. Being a plain list is not
 *     enough
 * @param fault null, or for an unreadable column the end of a message that says what it holds and
 *     how to convert it, as in "holds... Save..."
 */
public record ColumnFacts(
    FieldPath path, ColumnKind kind, int size, boolean declared, String fault) {
  public static final String SAVE_LISTS = "Save each vector as a list of numbers";
  private static final Pattern VECTOR_NAME =
      Pattern.compile(
          "(?i:(.*[ _.-])?(emb(ed(ding)?)?s?|vec(tor)?s?)|features|projected)|.*[a-z](Embedding|Vector)s?");

  public static ColumnFacts of(String name, ColumnKind kind) {
    return of(FieldPath.of(name), kind, 0);
  }

  public static ColumnFacts of(FieldPath path, ColumnKind kind, int size) {
    return new ColumnFacts(path, kind, size, isVectorName(path.name()), null);
  }

  public static ColumnFacts unreadable(FieldPath path, int size, String fault) {
    return new ColumnFacts(path, ColumnKind.UNREADABLE, size, isVectorName(path.name()), fault);
  }

  /** For lists and objects that hold numbers in no form of a vector. */
  public static ColumnFacts misshapen(FieldPath path) {
    return unreadable(
        path,
        0,
        "holds entries by key with no width, or each number in an object of its own. "
            + SAVE_LISTS
            + ", or sparse ones as LIBSVM");
  }

  /** Whether the name is one that people give to vectors. */
  public static boolean isVectorName(String name) {
    return VECTOR_NAME.matcher(Names.trim(name)).matches();
  }

  public String name() {
    return path.name();
  }

  String describeFault() {
    return BadValue.column(name()) + " " + fault + ".";
  }
}
