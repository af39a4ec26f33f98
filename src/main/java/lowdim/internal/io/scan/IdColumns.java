package lowdim.internal.io.scan;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Tells which numeric columns are ids, indices or dates, and so should not be taken as features.
 */
public final class IdColumns {
  private static final Pattern ID =
      Pattern.compile(
          "(?i:(.*[ _.-])?(id|uuid)|index|idx|key|row|row[ _.]?(id|names?|num(ber)?)|#|no\\.?|date|datetime"
              + "|timestamp|unnamed: 0(\\.\\d+)?|__index_level_\\d+__)|.*[a-z](Id|ID)");
  private static final Pattern INDEX_LEVEL = Pattern.compile("level_\\d");

  private IdColumns() {}

  /**
   * Whether such a column is an id if its numbers are whole, also where they are saved as 1.0, 2.0.
   */
  public static boolean mayBeId(String name) {
    return isIdName(name) || INDEX_LEVEL.matcher(name).matches();
  }

  /** Tells which of these scalar columns are ids. */
  static Predicate<ColumnFacts> among(List<ColumnFacts> columns) {
    // Where most columns have leading zeros, the numbers were padded to one width.
    boolean padded =
        2 * columns.stream().filter(column -> column.kind() == ColumnKind.CODE).count()
            > columns.size();
    // pandas makes a few such columns of an index. Where they are most, they are levels of
    // something.
    List<String> levels =
        columns.stream().map(ColumnFacts::name).filter(INDEX_LEVEL.asMatchPredicate()).toList();
    boolean indexLevels = levels.contains("level_0") && 2 * levels.size() <= columns.size();
    return column ->
        column.kind() == ColumnKind.KEY
            || (column.kind() == ColumnKind.CODE && !padded)
            || (column.kind() != ColumnKind.NUMBER
                && (isIdName(column.name()) || (indexLevels && levels.contains(column.name()))));
  }

  private static boolean isIdName(String name) {
    return ID.matcher(Names.trim(name)).matches();
  }
}
