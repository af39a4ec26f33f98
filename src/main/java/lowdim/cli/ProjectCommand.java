package lowdim.cli;

import lowdim.internal.job.InputSpec;
import lowdim.internal.job.ProjectJob;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Projects a file with a new or a saved model. */
@Command(name = "project", description = "Project or encode a data set, and report the cost.")
final class ProjectCommand extends JobCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "A file, a folder or table:NAME.")
  private String path;

  @Mixin private final OutputFlags outputFlags = new OutputFlags();
  @Mixin private final FitFlags fitFlags = new FitFlags();

  @Option(
      names = "--save-model",
      paramLabel = "DIR",
      description = "Save the model to this folder. Default: with the output if that holds codes.")
  private String saveTo;

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "Use this saved model instead of a new one.")
  private String loadFrom;

  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    if (loadFrom == null) {
      fitFlags.check();
    } else {
      fitFlags.checkUnused();
    }

    new ProjectJob(
            new InputSpec(
                path,
                inputFlags
                    .options(false)
                    .needing("--partition-by", outputFlags.spec().options().partitionBy())),
            outputFlags.spec(),
            fitFlags.spec(),
            fitFlags.outputType(),
            loadFrom,
            saveTo)
        .run(this);
  }
}
