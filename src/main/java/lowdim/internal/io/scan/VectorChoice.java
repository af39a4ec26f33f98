package lowdim.internal.io.scan;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import lowdim.internal.core.Phrases;

/**
 * The rule by which every format finds its column of vectors. One such column wins over all scalar
 * ones. Several stop the job, and so does one that cannot be read.
 */
final class VectorChoice {
  private VectorChoice() {}

  /**
   * Empty if the features are scalar columns.
   *
   * @param free the columns and fields that have no other role
   * @param usual the one that wins among several, or null
   */
  static Optional<ColumnFacts> among(Request request, List<ColumnFacts> free, ColumnFacts usual) {
    List<ColumnFacts> all =
        free.stream()
            .filter(column -> column.kind().isVector() || column.kind() == ColumnKind.LOOKALIKE)
            .toList();
    // Text that is merely called "features" must not displace a column of lists, but a model's own
    // column does.
    boolean usualWins =
        usual != null
            && all.contains(usual)
            && (usual.kind() == ColumnKind.VECTOR
                || (request.expected() != null && request.expected().vectorColumn() != null)
                || (usual.kind().isVector()
                    && all.stream().noneMatch(other -> other.kind() == ColumnKind.VECTOR)));
    List<ColumnFacts> rivals = usualWins ? List.of(usual) : withoutSideLists(all, free);
    if (rivals.isEmpty()) {
      if (!all.isEmpty()) {
        request.notice(
            "shorter than the row of numeric columns, and so not taken for vectors: %s. --features overrides that.",
            Phrases.list(all.stream().map(ColumnFacts::name).toList()));
      }
      return Optional.empty();
    }
    if (rivals.size() > 1) {
      throw request.refusal(
          "%s all %s vectors. Choose one with --features.%s",
          Phrases.list(rivals.stream().map(ColumnFacts::name).toList()),
          rivals.stream().allMatch(column -> column.kind().isVector()) ? "hold" : "look like",
          rivals.stream()
              .filter(column -> column.kind() == ColumnKind.LOOKALIKE)
              .findFirst()
              .map(column -> " The " + describe(column))
              .orElse(""));
    }
    ColumnFacts chosen = rivals.get(0);
    if (chosen.kind() == ColumnKind.LOOKALIKE) {
      throw request.refusal(
          "%s If the features are other columns, name them with --features.", describe(chosen));
    }
    if (all.size() > 1
        || chosen.kind() == ColumnKind.WRAPPED_VECTOR
        || (request.options().codesOf() == null
            && free.stream().anyMatch(column -> column.kind() == ColumnKind.NUMBER))) {
      request.notice(
          "the features are the vectors in %s alone; --features chooses others.",
          BadValue.column(chosen.name()));
    }
    return Optional.of(chosen);
  }

  static String describe(ColumnFacts lookalike) {
    return BadValue.column(lookalike.name()) + " " + lookalike.fault() + ".";
  }

  /**
   * Metadata often has short lists, such as a bounding box. They are no rivals of longer features.
   */
  private static List<ColumnFacts> withoutSideLists(List<ColumnFacts> all, List<ColumnFacts> free) {
    OptionalInt plain =
        all.stream()
            .filter(column -> column.kind() == ColumnKind.VECTOR)
            .mapToInt(ColumnFacts::size)
            .max();
    List<ColumnKind> scalars =
        free.stream()
            .filter(column -> column.kind().isScalar() && !column.path().isNested())
            .map(ColumnFacts::kind)
            .toList();
    int decimals = Collections.frequency(scalars, ColumnKind.NUMBER);
    Predicate<ColumnFacts> isSideList =
        column -> {
          int size = column.size();
          boolean named = ColumnFacts.isVectorName(column.name());
          if (plain.isPresent()) {
            return size == 0
                || (2L * size < plain.getAsInt() && !(named && column.kind().isVector()));
          }
          return !named && size > 0 && (size < decimals || 2L * size <= scalars.size());
        };
    return all.stream()
        .filter(column -> column.kind() == ColumnKind.VECTOR || !isSideList.test(column))
        .toList();
  }
}
