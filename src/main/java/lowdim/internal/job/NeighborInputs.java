package lowdim.internal.job;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.UniqueNames;
import lowdim.internal.ml.columns.ClassNames;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.search.Joins;
import lowdim.internal.ml.storage.Replacement;
import lowdim.neighbors.NearestNeighbors;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The inputs of the command {@code neighbors}, as tables with the default column names of {@code
 * NearestNeighbors}.
 *
 * @param asking the queries, which may be the rows themselves
 * @param originals null without re-ranking
 * @param codes null unless the rows are codes
 */
record NeighborInputs(NamedRows among, NamedRows asking, NamedRows originals, StoredCodes codes) {
  private static final String WITHIN = "within";

  /** All but the first input may be null. */
  static NeighborInputs open(
      JobContext context, InputSpec from, InputSpec asked, InputSpec reranked, StoredCodes codes) {
    Set<String> kept = new HashSet<>();
    boolean alone = asked == null && reranked == null;
    Stream.of(from, asked, reranked)
        .filter(spec -> spec != null && !alone)
        .forEach(spec -> spec.options().keepingWhatItHas(kept));
    Input input = codes == null ? from.open(context, null) : codes.open(context, from);
    Layout expected = codes == null ? input.layout() : codes.saved().expected();
    if (reranked != null && input.idCol().isEmpty()) {
      reranked.options().id("none");
    }
    Input vectors = reranked == null ? null : reranked.open(context, expected);
    Input second = asked == null ? null : asked.open(context, expected);
    Input.requireFlagsUsed(input, vectors, second);
    for (String choice :
        alone ? List.<String>of() : ListUtils.removeAll(from.options().keep(), kept)) {
      throw BadInputException.of(
          "--keep %s matches no column of any input. Give the name of one, or leave it out.",
          Phrases.quoted(choice));
    }
    input.requireRows();
    Stream.of(vectors, second).filter(Objects::nonNull).forEach(Input::requireValidRows);
    if (vectors != null) {
      requireSameNames(input, vectors);
    }
    NamedRows among = NamedRows.of(input, NamedRows.Use.NAME);
    return new NeighborInputs(
        among,
        second == null ? among : NamedRows.of(second, NamedRows.Use.SHOW),
        vectors == null ? null : NamedRows.of(vectors, NamedRows.Use.NAME),
        codes);
  }

  /**
   * A row that was skipped or added would shift all later positions, and nothing else would show
   * it.
   */
  private static void requireSameNames(Input codes, Input vectors) {
    if (codes.idCol().isPresent() && vectors.idCol().isEmpty()) {
      throw BadInputException.of(
          "The codes are named by the column '%s', which %s lacks. Give --rerank the rows that were encoded, with their ids.",
          codes.idCol().get(), vectors.path());
    }
    if (codes.idCol().isEmpty()
        && (codes.count() != vectors.count() || codes.skippedAny() || vectors.skippedAny())) {
      throw BadInputException.of(
          "Without an id, codes are matched with the rows of --rerank by position, and %s does not have one valid row for each code. Encode rows that have an id, and name it with --id.",
          vectors.path());
    }
  }

  List<Input> all() {
    return Stream.of(among, asking, originals)
        .filter(Objects::nonNull)
        .map(NamedRows::input)
        .distinct()
        .toList();
  }

  private boolean isSelfJoin() {
    return asking.equals(among);
  }

  /** The kept columns of the rows: their own, and then those that only their originals have. */
  private List<String> neighborCols() {
    return ListUtils.union(among.keptCols(), originalCols());
  }

  private List<String> originalCols() {
    return originals == null
        ? List.of()
        : ListUtils.removeAll(originals.keptCols(), among.keptCols());
  }

  private List<String> queryCols() {
    return isSelfJoin() ? neighborCols() : asking.keptCols();
  }

  /** The rows to fit on. It names their further columns in the stage's Params. */
  Dataset<Row> table(NearestNeighbors stage, boolean withLabels) {
    Input input = among.input();
    Dataset<Row> rows = among.rows();
    Column id = among.sortable();
    List<Column> columns = new ArrayList<>(columns(among, id));
    columns.add(
        codes == null
            ? Columns.named(input.featuresCol()).as("features")
            : codes
                .codes(input, input.path(), Columns.named(among.column()))
                .as(Columns.PROJECTED));
    if (withLabels) {
      columns.add(ClassNames.asNumbers(rows, input.labelCol().orElseThrow()).as("label"));
    }
    input.neededCol().ifPresent(key -> stage.setWithinCol(WITHIN));
    if (!neighborCols().isEmpty()) {
      stage.setNeighborCols(
          neighborCols().stream().map(NeighborInputs::carried).toArray(String[]::new));
    }
    if (!queryCols().isEmpty()) {
      stage.setQueryCols(queryCols().stream().map(NeighborInputs::carried).toArray(String[]::new));
    }
    Dataset<Row> table = rows.select(columns.toArray(Column[]::new));
    if (originalCols().isEmpty()) {
      return table;
    }
    Stream<Column> more =
        originalCols().stream().map(name -> Columns.named(name).as(carried(name)));
    return table.join(
        originals
            .rows()
            .select(
                Stream.concat(Stream.of(originals.sortable().as("id")), more)
                    .toArray(Column[]::new)),
        "id",
        "left");
  }

  /** Null for a self-join. */
  Dataset<Row> queries() {
    return isSelfJoin() ? null : withVectors(asking, columns(asking, asking.sortable()));
  }

  /** Null without re-ranking. */
  Dataset<Row> vectors() {
    return originals == null
        ? null
        : withVectors(originals, List.of(originals.sortable().as("id")));
  }

  private static Dataset<Row> withVectors(NamedRows named, List<Column> others) {
    return named
        .rows()
        .select(
            ListUtils.union(
                    others, List.of(Columns.named(named.input().featuresCol()).as("features")))
                .toArray(Column[]::new));
  }

  private static List<Column> columns(NamedRows named, Column id) {
    return Stream.of(
            Stream.of(id.as("id")),
            named.input().within().stream().map(key -> key.as(WITHIN)),
            named.keptCols().stream().map(name -> Columns.named(name).as(carried(name))))
        .flatMap(some -> some)
        .toList();
  }

  /** A name that none of the stage's own columns has. */
  private static String carried(String name) {
    return "kept_" + name;
  }

  /** The pairs with their ids as they were written, and the kept columns under their own names. */
  Dataset<Row> asWritten(Dataset<Row> pairs) {
    List<String> own =
        List.of(pairs.columns())
            .subList(0, pairs.columns().length - queryCols().size() - neighborCols().size());
    UniqueNames names = new UniqueNames(own);
    String[] all =
        Stream.of(
                own.stream(),
                queryCols().stream(),
                neighborCols().stream().map(name -> Joins.PREFIX + name))
            .flatMap(some -> some)
            .map(names::claim)
            .toArray(String[]::new);
    return among.asWritten(asking.asWritten(pairs.toDF(all), "query"), "neighbor");
  }

  /**
   * Says afterwards what was read, and saves the rows that were skipped. Of the originals, only
   * some are read.
   */
  void report(Replacement results, RejectedRows rejected) {
    results.afterwards(among.input()::report);
    rejected.save(among.input(), "");
    if (!isSelfJoin()) {
      results.afterwards(asking.input()::report);
      rejected.save(asking.input(), ".queries");
    }
  }
}
