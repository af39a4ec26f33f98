package lowdim.internal.io.scan;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;

/**
 * The rule by which every format finds its features when no flag names them: the only column of a
 * vector type, or else the only column of vectors written as text, or else the numeric columns.
 * Among several columns of vectors, the one with the expected name wins, and any other ambiguity
 * stops the job.
 */
public final class VectorChoice {
  /** A list with fewer values may as well be a colour or a bounding box. */
  public static final int SHORT = 16;

  private VectorChoice() {}

  /**
   * Empty if the features are the numeric columns.
   *
   * @param free the columns and fields that have no other role
   * @param numeric the names of those that hold numbers and are no ids
   * @param usual the one that wins among several, or null
   */
  static Optional<ColumnFacts> among(
      Request request, List<ColumnFacts> free, List<String> numeric, ColumnFacts usual) {
    List<ColumnFacts> all =
        free.stream()
            .filter(column -> column.kind().isVector() || column.kind() == ColumnKind.UNREADABLE)
            .sorted(Comparator.comparing(ColumnFacts::kind))
            .toList();
    if (all.isEmpty()) {
      for (ColumnFacts field : free) {
        String holder = field.path().column();
        if (field.path().isNested() && ColumnFacts.isVectorName(holder)) {
          throw ambiguity(
              request,
              List.of(
                  ColumnFacts.unreadable(
                      FieldPath.of(holder),
                      0,
                      "has fields and no list, which a pattern such as '"
                          + Phrases.printable(holder)
                          + ".*' takes")),
              numeric);
        }
      }
      return Optional.empty();
    }

    boolean settled =
        usual != null
            && all.contains(usual)
            && (RoleChoice.hasVectorColumn(request) || usual.kind() == all.get(0).kind());
    ColumnFacts best = settled ? usual : all.get(0);
    List<ColumnFacts> rivals =
        settled ? List.of(best) : all.stream().filter(other -> !yields(other, best)).toList();
    boolean outnumbered =
        !settled && !best.declared() && best.size() > 0 && best.size() < 2L * numeric.size();
    if (rivals.size() > 1 || outnumbered || best.kind() == ColumnKind.UNREADABLE) {
      throw ambiguity(request, rivals, numeric);
    }
    if (all.size() > 1
        || !numeric.isEmpty()
        || best.kind() != ColumnKind.VECTOR
        || best.path().isNested()) {
      request.notice(
          "the features are the vectors in %s alone; --features chooses others.",
          BadValue.column(best.name()));
    }
    return Optional.of(best);
  }

  /** Text yields to a list, unless it has a vector's name or the list is short and no longer. */
  private static boolean yields(ColumnFacts other, ColumnFacts best) {
    return other.kind() != best.kind()
        && !other.declared()
        && (best.declared() || best.size() >= SHORT || other.size() < best.size());
  }

  private static BadInputException ambiguity(
      Request request, List<ColumnFacts> rivals, List<String> numeric) {
    List<String> choices = new ArrayList<>();
    StringBuilder faults = new StringBuilder();
    for (ColumnFacts column : rivals) {
      if (column.kind().isVector()) {
        choices.add(
            "the vectors in "
                + BadValue.column(column.name())
                + (column.size() > 0 ? " (" + Phrases.count(column.size(), "value") + ")" : ""));
      } else {
        faults.append(" The ").append(column.describeFault());
      }
    }
    if (!numeric.isEmpty()) {
      choices.add("the numeric columns " + Phrases.list(numeric));
    }
    return request.refusal(
        "it is not clear what its features are.%s%s Choose them with --features.",
        faults, choices.isEmpty() ? "" : " They may be " + String.join(", or ", choices) + ".");
  }
}
