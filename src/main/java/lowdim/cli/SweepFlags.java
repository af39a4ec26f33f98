package lowdim.cli;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.ml.stage.Seeded;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.ml.Estimator;
import picocli.CommandLine.Option;

/** The flags that say what {@code evaluate} and {@code demo} try. */
final class SweepFlags {
  private static final int MOST_DRAWS = 1000;
  private static final int MOST_FOLDS = 100;
  private static final double TEST_FRACTION = 0.2;
  private static final List<CodeSize> USUAL_CODES =
      Stream.of(1, 2, 4).map(CodeSize::ofBits).toList();

  @Option(
      names = {"--methods", "--method"},
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "M",
      completionCandidates = MethodNames.class,
      description =
          "Any of ${COMPLETION-CANDIDATES}. Without this flag, randomized-pca and quantize are tried too where they suit the data. Default: gaussian, sparse-sign, subspace.")
  private List<String> methods;

  @Option(
      names = "--k",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "N",
      description =
          "Output sizes. Without this flag, more sizes are tried until there is an answer. Default: three powers of two, up to a quarter of the width.")
  private List<Integer> ks = new ArrayList<>();

  @Option(
      names = "--bits",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "B",
      description =
          "Bits for each feature: for quantize (default: 1,2,4) or, if that is not among --methods, for the output of each method.")
  private List<Integer> bits = new ArrayList<>();

  @Option(
      names = "--bytes",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "N",
      description = "Budgets for a code, beside or instead of --bits.")
  private List<Integer> bytes = new ArrayList<>();

  @Option(
      names = "--metric",
      paramLabel = "euclidean|cosine",
      description = "The distance for recall, kNN and codes. Default: euclidean.")
  private String metric;

  @Option(
      names = "--seed",
      paramLabel = "S",
      description = "Seed of the split and the first draw. Default: 1.")
  private long seed = Seeded.DEFAULT_SEED;

  @Option(
      names = "--repeats",
      paramLabel = "R",
      description = "Draws of each method, for a mean and spread. Default: 1.")
  private int repeats = 1;

  @Option(
      names = "--classifiers",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "NAME",
      description = "knn, svm or none. Default: both, when there is a label.")
  private List<String> classifiers;

  @Option(
      names = "--neighbors",
      paramLabel = "N",
      description = "Neighbours that vote in kNN. Default: 1.")
  private int neighbors = 1;

  @Option(
      names = "--target-accuracy",
      paramLabel = "F",
      description =
          "The share, such as 0.95, of the first classifier's uncompressed accuracy to keep. It also searches for the smallest k that does in nine draws of ten.")
  private Double targetShare;

  @Option(
      names = "--target-recall",
      paramLabel = "F",
      description =
          "Choose by the share of the 10 nearest neighbours that is kept. Without labels, it is 0.9.")
  private Double targetRecall;

  @Option(
      names = "--folds",
      paramLabel = "N",
      description = "Cross-validate in N folds, so that every row of a small input is scored.")
  private Integer folds;

  @Option(
      names = "--ensemble",
      paramLabel = "N",
      description = "Also score the first classifier summed over N draws.")
  private Integer members;

  @Option(
      names = "--test-fraction",
      paramLabel = "F",
      description = "The share held out when there is no --test. Default: 0.2.")
  private Double testFraction;

  @Option(
      names = "--max-test-rows",
      paramLabel = "N",
      description =
          "Score a sample of about N test rows. Default: 20,000, or down to 1,000 for large training sets.")
  private Integer maxTestRows;

  @Option(
      names = "--param",
      paramLabel = "NAME=VALUE",
      description = "A Param, for each method or classifier that has it.")
  private Map<String, String> params = new LinkedHashMap<>();

  /** Refuses what is wrong whatever the input. */
  void check(boolean hasTestRows) {
    require(ks.stream().allMatch(k -> k >= 1), "--k takes whole numbers of at least 1.");
    require(repeats >= 1 && repeats <= MOST_DRAWS, "--repeats takes a number from 1 to 1000.");
    require(
        members == null || (members >= 1 && members <= MOST_DRAWS),
        "--ensemble takes a number from 1 to 1000.");
    for (Method method : chosenMethods()) {
      require(
          members == null || MethodStages.isRandom(method),
          "--ensemble sums over random draws, and "
              + method
              + " has none. Evaluate it in a run of its own.");
    }
    require(neighbors >= 1, "--neighbors takes a number of at least 1.");
    require(
        maxTestRows == null || maxTestRows >= 1, "--max-test-rows takes a number of at least 1.");
    require(
        folds == null || (folds >= 2 && folds <= MOST_FOLDS),
        "--folds takes a number from 2 to 100.");
    require(
        folds == null || (!hasTestRows && testFraction == null),
        "--folds holds out every row in turn, so it takes no --test or --test-fraction. Leave one out.");
    require(
        targetRecall == null || (targetRecall > 0 && targetRecall < 1),
        "--target-recall takes a share above 0 and below 1, such as 0.9.");
    require(
        testFraction == null || (testFraction > 0 && testFraction < 1),
        "--test-fraction takes a number between 0 and 1.");
    require(
        targetShare == null || (targetShare > 0 && targetShare <= 1),
        "--target-accuracy takes a share above 0 and at most 1, such as 0.95.");
    require(
        !params.containsKey("epsilon"),
        "evaluate tries the sizes in --k, so it takes no epsilon. 'lowdim plan' turns an epsilon into a k.");
    require(
        !params.containsKey("numCandidates"),
        "evaluate makes no shortlist, so it takes no numCandidates. Leave it out.");
    List<Recipe> recipes = recipes(List.of());
    boolean anyCodes = recipes.stream().anyMatch(recipe -> recipe.codes() != null);
    require(
        !anyCodes || members == null,
        "--ensemble does not take codes. Leave it out, or leave out quantize, --bits and --bytes.");
    if (!ks.isEmpty() && chosenMethods().stream().allMatch(Method::makesCodes)) {
      throw CodeFlags.needlessK();
    }
    List<Estimator<?>> stages = new ArrayList<>();
    ListUtils.union(recipes, extras(List.of()))
        .forEach(recipe -> stages.addAll(Recipe.stages(recipe.method(), recipe.codes())));
    chosenClassifiers()
        .forEach(
            classifier ->
                stages.add(classifier.estimator("features", "label", "prediction", neighbors)));
    ParamFlag.settings(params, Map.of("numNeighbors", "--neighbors")).check(stages);
  }

  SweepPlan plan(boolean hasLabel, List<Integer> imageShape) {
    require(
        hasLabel || classifiers == null || chosenClassifiers().isEmpty(),
        "--classifiers needs labels. Name their column with --label.");
    List<Classifier> scored = hasLabel ? chosenClassifiers() : List.of();
    require(
        !scored.isEmpty() || (targetShare == null && members == null),
        "--target-accuracy and --ensemble need a classifier. Give --label, and leave out --classifiers none.");
    return new SweepPlan(
        recipes(imageShape),
        extras(imageShape),
        !codeSizes().isEmpty(),
        ks.stream().distinct().sorted().toList(),
        seed,
        repeats,
        scored,
        neighbors,
        settings(),
        targetShare,
        targetRecall,
        folds,
        members,
        testFraction == null ? TEST_FRACTION : testFraction,
        maxTestRows);
  }

  private ParamSettings settings() {
    return new ParamSettings(ParamFlag.withMetric(params, metric));
  }

  private List<Recipe> recipes(List<Integer> imageShape) {
    List<Recipe> recipes = new ArrayList<>();
    boolean forOwnMethod = chosenMethods().contains(Methods.QUANTIZE);
    for (Method method : chosenMethods()) {
      List<CodeSize> sizes =
          method.makesCodes() && codeSizes().isEmpty() ? USUAL_CODES : codeSizes();
      if (sizes.isEmpty() || (forOwnMethod && !method.makesCodes())) {
        recipes.add(new Recipe(method, settings(), imageShape, null));
      } else {
        sizes.forEach(size -> recipes.add(new Recipe(method, settings(), imageShape, size)));
      }
    }
    return recipes;
  }

  private List<Recipe> extras(List<Integer> imageShape) {
    return Methods.LEARNT_EXTRAS.stream()
        .filter(method -> methods == null && members == null && !chosenMethods().contains(method))
        .map(
            method ->
                new Recipe(
                    method, settings(), imageShape, method.makesCodes() ? CodeSize.DEFAULT : null))
        .toList();
  }

  private List<CodeSize> codeSizes() {
    return Stream.concat(
            bits.stream().sorted().map(CodeFlags::ofBits),
            bytes.stream().sorted().map(CodeFlags::ofBytes))
        .distinct()
        .toList();
  }

  private List<Method> chosenMethods() {
    if (methods != null) {
      return methods.stream().map(Methods::named).distinct().toList();
    }
    return codeSizes().isEmpty()
        ? Methods.USUAL
        : Stream.concat(Methods.USUAL.stream(), Stream.of(Methods.QUANTIZE)).toList();
  }

  private List<Classifier> chosenClassifiers() {
    if (classifiers == null) {
      return List.of(Classifier.values());
    }
    return classifiers.equals(List.of("none"))
        ? List.of()
        : classifiers.stream().map(Classifier::named).distinct().toList();
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new BadInputException(message);
    }
  }
}
