package lowdim.cli;

import java.util.Collections;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.io.output.StoredModel;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.job.InputSpec;
import lowdim.internal.job.NeighborsJob;
import lowdim.internal.ml.columns.Columns;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Writes each row's nearest neighbours, or the graph of all pairs within a radius. */
@Command(name = "neighbors", description = "Find each row's nearest rows, or all within a radius.")
final class NeighborsCommand extends JobCommand {
  static final String ID =
      "The column that names the rows, or none for their position from 0. Default: the column id, if there is one.";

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

  @Option(names = "--id", paramLabel = "COL", description = ID)
  private String id;

  @Option(
      names = "--query-id",
      paramLabel = "COL",
      description = "The same for --queries. Default: as --id.")
  private String queryId;

  @Option(
      names = "--within",
      paramLabel = "COL",
      description = "A query meets only the rows that have its value in this column.")
  private String within;

  @Option(
      names = "--rerank",
      paramLabel = "PATH",
      description =
          "The rows that the codes in --input were made of. They rank the candidates of each query.")
  private String rerank;

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description =
          "The saved quantizer whose codes --input holds, unless it is stored with them. --queries are vectors.")
  private String model;

  @Mixin private final OutputFlags outputFlags = new OutputFlags();
  @Mixin private final NeighborsFlags search = new NeighborsFlags();
  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    if (queryId != null && queriesPath == null) {
      throw new BadInputException(
          "--query-id goes with --queries. For the rows of --input, use --id.");
    }
    search.check(model != null || rerank != null, rerank != null, console()::warn);
    // Beside its codes, an output may have kept a column of vectors.
    boolean alone = queriesPath == null && rerank == null;
    if (model == null
        && !(alone && inputFlags.namesFeaturesOtherThan(Columns.PROJECTED))
        && StoredModel.isWith(spark(), path)) {
      model = path;
      search.check(true, rerank != null, console()::warn);
    }
    if (model == null && rerank != null) {
      throw BadInputException.of(
          "--rerank needs codes in --input, and %s has no quantizer with it. Name that with --model, or search the rows themselves without --rerank.",
          path);
    }
    ReadOptions table =
        model == null || alone ? inputFlags.options(!alone) : inputFlags.optionsForCodes();
    List<String> key = Collections.singletonList(within);
    new NeighborsJob(
            new InputSpec(path, table.id(id).needing("--within", key)),
            queriesPath == null
                ? null
                : new InputSpec(
                    queriesPath,
                    inputFlags
                        .secondOptions()
                        .id(queryId == null ? id : queryId)
                        .needing("--within", key)),
            rerank == null
                ? null
                : new InputSpec(rerank, inputFlags.optionsForOriginals(queriesPath != null).id(id)),
            outputFlags.spec(),
            search.stage(),
            search.projection(),
            model)
        .run(this);
  }
}
