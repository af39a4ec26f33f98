package lowdim.cli;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.sweep.Candidate;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.job.EvaluateJob;
import lowdim.internal.job.InputSpec;
import lowdim.internal.job.SavedModel;
import lowdim.internal.ml.stage.Seeded;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Scores methods on a user's data. */
@Command(
    name = "evaluate",
    description = "Score methods and sizes beside the uncompressed data, and say which to use.")
final class EvaluateCommand extends SweepCommand {
  @Option(
      names = "--input",
      required = true,
      order = -2,
      paramLabel = "PATH",
      description = "A file, a folder or table:NAME.")
  private String path;

  @Option(
      names = "--test",
      order = -2,
      paramLabel = "PATH",
      description = "Test rows. Default: a share of the input.")
  private String testPath;

  @Option(
      names = "--group",
      order = -2,
      paramLabel = "COL",
      description =
          "Rows that share this column's value, such as a person's, stay on one side of every split.")
  private String group;

  @Option(
      names = "--model",
      order = -2,
      paramLabel = "DIR",
      description = "Judge this saved model on the rows, instead of trying methods.")
  private String model;

  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    SavedModel saved = model == null ? null : SavedModel.load(spark(), model);
    EvaluateJob job = job(testPath != null, saved == null ? null : saved.compression());
    ReadOptions options = inputFlags.options(testPath != null).key("--group", group);
    boolean namesLabel = flagsGivenOf(inputFlags).contains("--label");
    job.evaluate(
        new InputSpec(path, namesLabel ? options.requireLabel() : options.labelInEveryRow()),
        testPath == null
            ? null
            : new InputSpec(testPath, inputFlags.secondOptions().key("--group", group)),
        saved,
        this::projectCommand);
  }

  private String projectCommand(
      Candidate best, long seed, boolean floatOutput, List<String> kept, Set<String> unusedFlags) {
    List<String> words = new ArrayList<>(List.of("project", "--input", path));
    Set<String> forTest = new HashSet<>(unusedFlags);
    forTest.add("--test-labels-file");
    words.addAll(flagsGivenOf(inputFlags, forTest));
    if (!kept.isEmpty()) {
      words.addAll(List.of("--keep", String.join(",", kept)));
    }
    words.addAll(model == null ? fitFlags(best, seed, floatOutput) : List.of("--model", model));
    words.addAll(List.of("--output", "projected.parquet"));
    return shellCommand(words);
  }

  private static List<String> fitFlags(Candidate best, long seed, boolean floatOutput) {
    List<String> words = new ArrayList<>();
    Method method = best.recipe().method();
    CodeSize codes = best.recipe().codes();
    ParamSettings settings = best.recipe().settings();
    words.addAll(List.of("--method", method.name()));
    if (!method.makesCodes()) {
      words.addAll(List.of("--k", Integer.toString(best.k())));
    }
    if (codes != null) {
      words.addAll(CodeFlags.spell(codes));
    }
    if (seed != Seeded.DEFAULT_SEED) {
      words.addAll(List.of("--seed", Long.toString(seed)));
    }
    Recipe.stages(method, codes).stream()
        .flatMap(stage -> settings.takenBy(stage).stream())
        .filter(setting -> codes == null || !setting.startsWith("outputType="))
        .distinct()
        .forEach(setting -> words.addAll(List.of("--param", setting)));
    if (codes == null && (MethodStages.learns(method) || settings.has("dropConstant"))) {
      words.addAll(FitFlags.SAVED_MODEL);
    }
    if (codes == null && floatOutput && !settings.has("outputType")) {
      words.addAll(FitFlags.FLOAT_OUTPUT);
    }
    return words;
  }
}
