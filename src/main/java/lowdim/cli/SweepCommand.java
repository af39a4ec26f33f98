package lowdim.cli;

import java.util.List;
import lowdim.internal.job.EvaluateJob;
import org.apache.spark.ml.Model;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * A command that runs a sweep, which scores methods at several sizes. It prints the table of
 * results and may write a report.
 */
abstract class SweepCommand extends JobCommand {
  @Mixin private final SweepFlags sweepFlags = new SweepFlags();

  @Option(
      names = "--report",
      paramLabel = "DIR",
      description = "Write results.json, results.csv and report.html to this folder.")
  private String reportFolder;

  @Option(
      names = "--overwrite",
      description = "Replace an earlier report, once the new one is whole.")
  private boolean overwrite;

  /** Refuses wrong flags, before any work. The model is null unless one is to be judged. */
  final EvaluateJob job(boolean hasTestRows, Model<?> model) {
    var unused = sweepFlags.plan(true, hasTestRows, List.of(), model);
    return new EvaluateJob(
        this,
        (hasLabel, imageShape) -> sweepFlags.plan(hasLabel, hasTestRows, imageShape, model),
        reportFolder,
        overwrite,
        commandLine());
  }
}
