package lowdim.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.methods.Methods;
import lowdim.internal.recipe.MethodStages;
import lowdim.internal.stage.Seeded;
import lowdim.internal.sweep.Recommendation;
import lowdim.internal.sweep.Sweep;
import lowdim.internal.sweep.SweepPlan;
import lowdim.internal.sweep.SweepResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Scores methods on a user's data. */
@Command(
    name = "evaluate",
    description = "Score methods at several k with kNN and SVM, beside the uncompressed data.")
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
    check(Stream.of(path, testPath).filter(Objects::nonNull).toList());
    step("opening the input");
    ReadOptions options = inputFlags.options();
    Input input =
        Input.read(
            spark(),
            path,
            flagsGivenOf(inputFlags).contains("--label")
                ? options.requireLabel()
                : options.labelInEveryRow(),
            console()::notice);
    checkAgainst(input);
    if (input.labelCol().isEmpty()) {
      console()
          .notice(
              "There is no label, so no classifier is scored. If a column holds one, name it with --label.");
    }
    Input test = testPath == null ? null : readTest(input);
    Optional.ofNullable(test).ifPresent(this::checkAgainst);
    SweepPlan plan = sweepFlags.plan(input.labelCol().isPresent(), input.layout().imageShape());
    SweepResult result =
        sweep(
            plan,
            rows(input, input),
            test == null ? null : rows(test, input),
            () -> Stream.of(input, test).filter(Objects::nonNull).forEach(Input::report));
    show(
        result,
        path,
        testPath,
        result.recommendation().map(r -> projectCommand(r, plan)).orElse(null),
        rejected -> {
          rejected.save(input, "");
          if (test != null) {
            rejected.save(test, ".test");
          }
        });
  }

  private Input readTest(Input training) {
    ReadOptions options = inputFlags.secondOptions();
    if (training.labelCol().isPresent()) {
      options.requireLabel();
    }
    return Input.read(spark(), testPath, options, training.layout(), console()::notice);
  }

  private static Sweep.Rows rows(Input input, Input training) {
    String label = training.labelCol().isPresent() ? input.labelCol().orElseThrow() : null;
    return new Sweep.Rows(input.rows(), input.featuresCol(), label);
  }

  private String projectCommand(Recommendation best, SweepPlan plan) {
    List<String> words = new ArrayList<>(List.of("project", "--input", path));
    words.addAll(flagsGivenOf(inputFlags));
    words.addAll(List.of("--method", best.method(), "--k", Integer.toString(best.k())));
    if (plan.seed() != Seeded.DEFAULT_SEED) {
      words.addAll(List.of("--seed", Long.toString(plan.seed())));
    }
    for (String setting :
        plan.settings().takenBy(MethodStages.estimator(Methods.named(best.method())))) {
      words.addAll(List.of("--param", setting));
    }
    words.addAll(List.of("--output", "projected.parquet"));
    return shellCommand(words);
  }
}
