package lowdim.cli;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.evaluation.sweep.Trial;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.job.EvaluateJob;
import lowdim.internal.job.InputSpec;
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

  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    EvaluateJob job = job(testPath != null);
    ReadOptions options = inputFlags.options(testPath != null);
    boolean namesLabel = flagsGivenOf(inputFlags).contains("--label");
    job.evaluate(
        new InputSpec(path, namesLabel ? options.requireLabel() : options.labelInEveryRow()),
        testPath == null ? null : new InputSpec(testPath, inputFlags.secondOptions()),
        this::projectCommand);
  }

  private String projectCommand(
      Trial best, SweepPlan plan, boolean floatInput, Set<String> unusedFlags) {
    List<String> words = new ArrayList<>(List.of("project", "--input", path));
    Set<String> forTest = new HashSet<>(unusedFlags);
    forTest.add("--test-labels-file");
    words.addAll(flagsGivenOf(inputFlags, forTest));
    Method method = Methods.named(best.method());
    words.addAll(List.of("--method", best.method()));
    if (!method.makesCodes()) {
      words.addAll(List.of("--k", Integer.toString(best.k())));
    }
    if (best.codes() != null) {
      words.addAll(CodeFlags.spell(best.codes()));
    }
    if (plan.seed() != Seeded.DEFAULT_SEED) {
      words.addAll(List.of("--seed", Long.toString(plan.seed())));
    }
    Recipe.stages(method, best.codes()).stream()
        .flatMap(stage -> plan.settings().takenBy(stage).stream())
        .filter(setting -> best.codes() == null || !setting.startsWith("outputType="))
        .distinct()
        .forEach(setting -> words.addAll(List.of("--param", setting)));
    if (best.codes() != null) {
      words.addAll(List.of("--save-model", "quantizer"));
    } else if (MethodStages.learns(method) || plan.settings().has("dropConstant")) {
      words.addAll(FitFlags.SAVED_MODEL);
    }
    if (best.codes() == null && floatInput && !plan.settings().has("outputType")) {
      words.addAll(FitFlags.FLOAT_OUTPUT);
    }
    words.addAll(List.of("--output", "projected.parquet"));
    return shellCommand(words);
  }
}
