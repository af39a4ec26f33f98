package lowdim.cli;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.io.output.WriteOptions;
import lowdim.internal.job.OutputSpec;
import picocli.CommandLine.Option;

/** The flags that say where and how a result is written. */
final class OutputFlags {
  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description =
          "A Parquet folder; one file if it ends in .csv, .libsvm or .npy; or table:NAME.")
  private String path;

  @Option(
      names = "--output-format",
      paramLabel = "NAME",
      description = "parquet, csv, libsvm, npy or any Spark data source. Default: by the path.")
  private String format;

  @Option(
      names = "--overwrite",
      description =
          "Replace a file, or a folder or table that lowdim wrote, once the new one is whole.")
  private boolean overwrite;

  @Option(
      names = "--append",
      description = "Add the rows to a folder or table, or make it if it does not exist.")
  private boolean append;

  @Option(
      names = "--partition-by",
      split = ",",
      paramLabel = "COL",
      description = "Partition a folder or table by these columns.")
  private List<String> partitionBy = new ArrayList<>();

  @Option(
      names = "--no-formula-guard",
      description = "In CSV, put no apostrophe before text that a spreadsheet would run.")
  private boolean unguarded;

  OutputSpec spec() {
    return spec(false);
  }

  /** Rows that are only passed on get no formula guard, which would change them. */
  OutputSpec spec(boolean passedOn) {
    if (append && overwrite) {
      throw new BadInputException(
          "--append adds to an output, and --overwrite replaces it. Leave one out.");
    }
    return new OutputSpec(
        path, new WriteOptions(format, overwrite, !unguarded && !passedOn, append, partitionBy));
  }
}
