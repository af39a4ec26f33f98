package lowdim.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import lowdim.internal.BadInputException;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Puts each {@link ReadFlag} on the command line. */
final class InputFlags {
  private final Map<ReadFlag<?>, OptionSpec> specs = new LinkedHashMap<>();

  @Option(
      names = {"--test-labels-file", "--queries-labels-file"},
      paramLabel = "PATH",
      description = "As --labels-file, for --test or --queries.")
  private String secondLabelsFile;

  @Spec
  void declareIn(CommandSpec command) {
    for (ReadFlag<?> flag : ReadFlag.all()) {
      OptionSpec.Builder option =
          OptionSpec.builder(flag.names().toArray(String[]::new))
              .type(flag.type())
              .paramLabel(Objects.toString(flag.label(), ""))
              .description(flag.help())
              .negatable(flag.type() == Boolean.class);
      if (flag.type() == List.class) {
        option.auxiliaryTypes(String.class).splitRegex(",");
      } else if (flag.type() == Map.class) {
        option.auxiliaryTypes(String.class, String.class);
      }
      specs.put(flag, option.build());
      command.addOption(specs.get(flag));
    }
  }

  /** Fresh options for --input, which the caller may add to. */
  ReadOptions options(boolean hasSecondInput) {
    if (secondLabelsFile != null && !hasSecondInput) {
      throw new BadInputException(
          "--test-labels-file and --queries-labels-file go with --test or --queries. For the labels of --input, use --labels-file.");
    }
    ReadOptions options = new ReadOptions();
    specs.forEach((flag, spec) -> copy(flag, spec.getValue(), options));
    return options;
  }

  boolean namesFeaturesOtherThan(String column) {
    List<String> given = specs.get(ReadFlag.FEATURES).getValue();
    return given != null && !given.equals(List.of(column));
  }

  /** A switch without a negative form counts only when it is on. */
  private static <T> void copy(ReadFlag<T> flag, Object given, ReadOptions options) {
    if (given != null && !(flag.type() == boolean.class && given.equals(false))) {
      options.with(flag, flag.read(given));
    }
  }

  /** The same for --test or --queries, whose labels are in a file of their own. */
  ReadOptions secondOptions() {
    return options(true).with(ReadFlag.LABELS_FILE, secondLabelsFile).second();
  }

  /** For stored codes beside queries, which the flags about formats and columns then describe. */
  ReadOptions optionsForCodes() {
    if (options(true).namesLabelsFile()) {
      throw new BadInputException(
          "--labels-file does not apply to stored codes beside --queries. For the queries' labels, use --queries-labels-file.");
    }
    return new ReadOptions()
        .with(ReadFlag.SKIP_INVALID, options(true).skipInvalid())
        .with(ReadFlag.KEEP, options(true).get(ReadFlag.KEEP))
        .with(ReadFlag.LABELS_FILE, "none");
  }

  /**
   * For the originals of stored codes. Beside queries, their features are those that the model
   * read.
   */
  ReadOptions optionsForOriginals(boolean besideQueries) {
    ReadOptions options = options(true).with(ReadFlag.LABELS_FILE, "none").second();
    return besideQueries ? options.with(ReadFlag.FEATURES, null) : options;
  }
}
