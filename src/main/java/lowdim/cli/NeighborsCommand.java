package lowdim.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.ClassNames;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.Input;
import lowdim.internal.io.fs.Replacement;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.neighbors.NearestNeighborsModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.storage.StorageLevel;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Writes each row's nearest neighbours, or the graph of all pairs within a radius. */
@Command(name = "neighbors", description = "Find each row's nearest rows, or all within a radius.")
final class NeighborsCommand extends JobCommand {
  @CommandLine.Spec private CommandLine.Model.CommandSpec command;

  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The rows to search among.")
  private String path;

  @Option(
      names = "--queries",
      paramLabel = "PATH",
      description = "The rows to search for. Default: each row of --input, among the others.")
  private String queriesPath;

  @Option(
      names = "--id",
      paramLabel = "COL",
      description = "The column that names the rows. Default: their position, from 0.")
  private String id;

  @Mixin private final OutputFlags outputFlags = new OutputFlags();
  @Mixin private final NeighborsFlags search = new NeighborsFlags();
  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    search.check(console()::warn);
    Footprint job =
        new Footprint(spark(), Stream.of(path, queriesPath).filter(Objects::nonNull).toList());
    Output output = outputFlags.check(job, console()::notice);

    step("opening the input");
    Input input = read(path, inputFlags.options(), null);
    Input second =
        queriesPath == null ? null : read(queriesPath, inputFlags.secondOptions(), input.layout());

    List<Input> inputs = Stream.of(input, second).filter(Objects::nonNull).toList();
    inputs.forEach(job::add);
    inputs.forEach(Input::requireRows);
    output.checkAgainst(input, List.of(), 0);
    Dataset<Row> queries = second == null ? null : named(second, false);
    Dataset<Row> table = named(input, search.usesLabels());

    step("reading the rows");
    NearestNeighborsModel model = search.estimator(input).fit(table);
    Dataset<Row> found = null;
    try (Replacement results = new Replacement()) {
      step("searching");
      found = asWritten(pairs(model, queries), second == null ? input : second, input);
      // So that counting the pairs takes no second search.
      found.persist(StorageLevel.DISK_ONLY());
      output.write(results, found, List.of(), Optional.empty());
      inputs.forEach(each -> results.afterwards(each::report));
      RejectedRows rejected =
          new RejectedRows(job, results, output.path(), outputFlags.overwrite());
      rejected.save(input, "");
      if (second != null) {
        rejected.save(second, ".queries");
      }
      results.commit();
      long pairs = found.count();
      long rows = input.count();
      long asked = second == null ? rows : second.count();
      console()
          .result(
              String.format(
                  Locale.ROOT,
                  "Wrote %,d pairs for %,d queries among %,d rows.",
                  pairs,
                  asked,
                  rows));
      if (model.isDefined(model.projection())) {
        step("measuring recall");
        console()
            .result(
                String.format(
                    Locale.ROOT,
                    "Recall@%d is %.3f on a sample of the queries, from %,d candidates each. It grows with --k and --candidates.",
                    model.getNumNeighbors(),
                    queries == null ? model.selfRecall() : model.recall(queries),
                    model.getNumCandidates()));
      }
    } finally {
      Optional.ofNullable(found).ifPresent(Dataset::unpersist);
      model.release();
    }
  }

  private Dataset<Row> pairs(NearestNeighborsModel model, Dataset<Row> queries) {
    if (model.isDefined(model.radius())) {
      return (queries == null ? model.graph() : model.radiusJoin(queries)).orderBy("query", "rank");
    }
    return queries == null ? model.selfJoin() : model.join(queries);
  }

  /** Gives the ids back their type in the input. */
  private Dataset<Row> asWritten(Dataset<Row> pairs, Input queries, Input table) {
    return id == null
        ? pairs
        : pairs
            .withColumn("query", functions.col("query").cast(idType(queries)))
            .withColumn("neighbor", functions.col("neighbor").cast(idType(table)));
  }

  private DataType idType(Input input) {
    return input.rows().schema().apply(idColumn(input)).dataType();
  }

  /** The id is kept, so that it is never taken for a feature. */
  private Input read(String from, ReadOptions options, Layout expected) {
    if (id != null) {
      List<String> kept = command.findOption("--keep").getValue();
      options.keep(Stream.concat(Stream.of(id), kept.stream()).distinct().toList());
    }
    return Input.read(spark(), from, options, expected, console()::notice);
  }

  /** The rows under the column names that the stage takes by default. */
  private Dataset<Row> named(Input input, boolean withLabels) {
    String idCol = id == null ? Columns.unused(input.rows().schema(), "position") : idColumn(input);
    Dataset<Row> rows = id == null ? input.rowsWithPositions(idCol) : input.rowsInOrder(true);
    List<Column> columns = new ArrayList<>();
    columns.add((id == null ? Columns.named(idCol) : input.sortable(idCol)).as("id"));
    columns.add(Columns.named(input.featuresCol()).as("features"));
    if (withLabels) {
      columns.add(ClassNames.asNumbers(rows, input.labelCol().orElseThrow()).as("label"));
    }
    return rows.select(columns.toArray(Column[]::new));
  }

  private String idColumn(Input input) {
    List<String> carried =
        Stream.concat(input.labelCol().stream(), input.keptCols().stream()).toList();
    return Stream.concat(
            carried.stream().filter(id::equals), carried.stream().filter(id::equalsIgnoreCase))
        .findFirst()
        .or(
            () ->
                input.keptCols().size() == 1
                    ? Optional.of(input.keptCols().get(0))
                    : Optional.empty())
        .orElseThrow(
            () -> BadInputException.of("--id takes the name of one column, not '%s'.", id));
  }
}
