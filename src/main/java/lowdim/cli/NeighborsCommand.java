package lowdim.cli;

import lowdim.internal.io.output.StoredModel;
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
    search.check(model != null, console()::warn);
    // Beside its codes, an output may have kept a column of vectors.
    boolean namesVectors =
        queriesPath == null && inputFlags.namesFeaturesOtherThan(Columns.PROJECTED);
    if (model == null && !namesVectors && StoredModel.isWith(spark(), path)) {
      model = path;
      search.check(true, console()::warn);
    }

    InputSpec table =
        new InputSpec(
            path,
            (model == null || queriesPath == null
                    ? inputFlags.options(queriesPath != null)
                    : inputFlags.optionsForCodes())
                .id(id));
    InputSpec queries =
        queriesPath == null ? null : new InputSpec(queriesPath, inputFlags.secondOptions().id(id));
    new NeighborsJob(table, queries, outputFlags.spec(), search.stage(), search.projection(), model)
        .run(this);
  }
}
