package lowdim.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import lowdim.bounds.Bound;
import lowdim.internal.BadInputException;
import lowdim.internal.evaluation.plan.Goal;
import lowdim.internal.evaluation.plan.Plan;
import lowdim.internal.evaluation.plan.Planner;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.report.PlanJson;
import lowdim.internal.evaluation.report.PlanText;
import lowdim.internal.job.InputSpec;
import lowdim.internal.job.PlanJob;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Chooses a method and k, from numbers alone or from a sample of the data. */
@Command(name = "plan", description = "Choose a method and k for the distortion you can allow.")
final class PlanCommand extends JobCommand {
  /** Stands for the user's file in a command, when the plan came from numbers. */
  private static final String SOME_INPUT = "YOUR_DATA";

  @Option(
      names = "--epsilon",
      required = true,
      paramLabel = "E",
      description = "Keep squared distances within 1 +- E, such as 0.2.")
  private double epsilon;

  @Option(
      names = "--delta",
      paramLabel = "D",
      description = "The chance that a guarantee may fail. Default: 0.05.")
  private double delta = Bound.DEFAULT_DELTA;

  @Option(
      names = "--rows",
      paramLabel = "N",
      description = "Answer for this many rows, without Spark.")
  private Long rows;

  @Option(
      names = "--dimensions",
      paramLabel = "D",
      description = "With --rows: the number of features.")
  private Integer dimensions;

  @Option(
      names = "--regularity",
      paramLabel = "C",
      description = "With --rows: the c of differences between rows, for the subspace bounds.")
  private Double regularity;

  @Option(
      names = "--point-regularity",
      paramLabel = "C",
      description =
          "With --dimensions: the c of the rows themselves, for dot products in a subspace.")
  private Double pointRegularity;

  @Option(
      names = "--margin",
      paramLabel = "G",
      description =
          "Add the k at which a linear classifier's hinge risk at this margin rises by at most E.")
  private Double margin;

  @Option(
      names = "--input",
      paramLabel = "PATH",
      description = "Instead of --rows: measure on a file, a folder or table:NAME.")
  private String path;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    check();
    PlanJob.Result result =
        path == null
            ? new PlanJob.Result(fromNumbers(), false)
            : new PlanJob(
                    new InputSpec(path, inputFlags.options(false)),
                    epsilon,
                    delta,
                    optional(margin))
                .run(this);
    Plan plan = result.plan();
    Optional<String> next =
        nextWords(plan.advice(), result.floatInput()).map(JobCommand::shellCommand);
    Optional<String> check = plan.sample().map(unused -> shellCommand(checkWords(plan.advice())));
    console()
        .result(
            json
                ? PlanJson.of(plan, next, check).toPrettyString()
                : PlanText.of(plan, next, check));
  }

  /** The evaluation that tests the advice, or that looks for something better than nothing. */
  private List<String> checkWords(Plan.Advice advice) {
    return advice instanceof Plan.Project project
        ? words(
            "evaluate", "--methods", project.method().name(), "--k", Integer.toString(project.k()))
        : words("evaluate");
  }

  private static OptionalDouble optional(Double value) {
    return value == null ? OptionalDouble.empty() : OptionalDouble.of(value);
  }

  private void check() {
    if ((path == null) == (rows == null)) {
      throw new BadInputException(
          "Give either --rows, to plan from numbers, or --input, to measure on the data.");
    }
    if (path != null && (dimensions != null || regularity != null)) {
      throw new BadInputException(
          "--dimensions and --regularity go with --rows. With --input they are measured, so leave them out.");
    }
    if (pointRegularity != null && dimensions == null) {
      throw new BadInputException(
          "--point-regularity goes with --rows and --dimensions. Give those, or leave it out: --input measures it.");
    }
    List<String> readingFlags = flagsGivenOf(inputFlags);
    if (path == null && !readingFlags.isEmpty()) {
      throw BadInputException.of(
          "%s goes with --input. With --rows, leave it out.", readingFlags.get(0));
    }
    // A wrong epsilon, delta or margin is refused here, before Spark starts.
    var unused = (margin == null ? Bound.classic() : Bound.hingeRisk(margin)).k(2, epsilon, delta);
  }

  private Plan fromNumbers() {
    return Planner.fromNumbers(
        new Goal(rows, epsilon, delta),
        dimensions == null ? OptionalInt.empty() : OptionalInt.of(dimensions),
        new Planner.Known(optional(regularity), optional(pointRegularity), optional(margin)));
  }

  private Optional<List<String>> nextWords(Plan.Advice advice, boolean floatInput) {
    if (advice instanceof Plan.Project project) {
      String k = Integer.toString(project.k());
      List<String> words = words("project", "--method", project.method().name(), "--k", k);
      words.addAll(MethodStages.learns(project.method()) ? FitFlags.SAVED_MODEL : List.of());
      words.addAll(floatInput ? FitFlags.FLOAT_OUTPUT : List.of());
      words.addAll(List.of("--output", "projected.parquet"));
      return Optional.of(words);
    }
    return advice instanceof Plan.Measure measure
        ? Optional.of(words("plan", "--epsilon", Double.toString(measure.epsilon())))
        : Optional.empty();
  }

  private List<String> words(String command, String... flags) {
    List<String> words =
        new ArrayList<>(List.of(command, "--input", path == null ? SOME_INPUT : path));
    words.addAll(flagsGivenOf(inputFlags));
    words.addAll(List.of(flags));
    return words;
  }
}
