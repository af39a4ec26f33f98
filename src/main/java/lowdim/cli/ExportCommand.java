package lowdim.cli;

import lowdim.internal.job.ExportJob;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Exports a saved model. */
@Command(
    name = "export",
    description = "Write a saved model as one file, for Python without Spark.")
final class ExportCommand extends JobCommand {
  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      description =
          "A saved projection or quantizer, a saved pipeline of them, or codes with their model.")
  private String model;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "FILE",
      description = "The file to write. It ends in .npz.")
  private String output;

  @Option(
      names = "--overwrite",
      description = "Replace a file at that path, once the new one is whole.")
  private boolean overwrite;

  @Override
  void run() {
    new ExportJob(model, output, overwrite).run(this);
  }
}
