package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import lowdim.classification.KNNClassifier;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.params.SweepParams;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.search.SearchSettings;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.IntArrayParam;

/** What follows from {@link SweepParams}: the recipes, the classifiers and the targets. */
public final class SweepPlan {
  private static final int LARGEST_USUAL_K = 512;
  private static final List<CodeSize> USUAL_CODES =
      Stream.of(1, 2, 4).map(CodeSize::ofBits).toList();
  private static final Pattern MENTION = Pattern.compile("\\{(.+?)}");

  /** A Param, alone or with a value after a space, as the user of a stage writes it. */
  public static final UnaryOperator<String> AS_PARAMS = mention -> mention.replace(' ', '=');

  final SweepParams<?> params;
  final ParamSettings settings;
  final List<Classifier> classifiers;
  final List<Integer> ks;
  final List<CodeSize> codeSizes;
  final SizeGoal goal;

  /** Null unless one fitted model is to be judged. */
  final GivenModel<?> given;

  /** What the user named, or else the random projections. */
  final List<Recipe> recipes = new ArrayList<>();

  /** The methods to try unasked, where they suit the data. */
  final List<Recipe> extras = new ArrayList<>();

  private final UnaryOperator<String> wording;

  /**
   * Refuses Params that do not fit together.
   *
   * @param wording spells a Param for messages
   * @param imageShape that of the rows if they are images, or else empty
   */
  public SweepPlan(SweepParams<?> params, UnaryOperator<String> wording, List<Integer> imageShape) {
    this.params = params;
    this.wording = wording;
    given = has("model") ? new GivenModel<>(params.getModel()) : null;
    settings = new ParamSettings(stageParams(), say("{stageParams}"));
    boolean labelled = !params.getLabelCol().isEmpty();
    classifiers =
        has("classifiers")
            ? Arrays.stream(params.getClassifiers())
                .filter(it -> !it.equals("none"))
                .map(Classifier::named)
                .distinct()
                .toList()
            : labelled ? List.of(Classifier.values()) : List.of();
    require(
        given == null
            || (Stream.of("methods", "k", "bits", "bytes", "numMembers").noneMatch(this::has)
                && params.getRepeats() == 1),
        "{model} is judged as it is, with no {methods}, {k}, {bits}, {bytes}, {repeats} or {numMembers}. Leave those out, or {model}.");
    if (given != null) {
      recipes.add(given.recipe(settings));
    }
    ks = given == null ? sorted(params.k()).toList() : List.of(given.k());
    codeSizes =
        given == null
            ? Stream.concat(
                    sorted(params.bits()).map(CodeSize::ofBits),
                    sorted(params.bytes()).map(CodeSize::ofBytes))
                .toList()
            : Stream.ofNullable(recipes.get(0).codes()).toList();
    List<Method> methods =
        given != null
            ? List.of()
            : has("methods")
                ? Arrays.stream(params.getMethods()).map(Methods::named).distinct().toList()
                : ListUtils.union(
                    Methods.USUAL, codeSizes.isEmpty() ? List.of() : List.of(Methods.QUANTIZE));
    for (Method method : methods) {
      Recipe recipe = new Recipe(method, settings, imageShape, null);
      if (method.makesCodes() || (!codeSizes.isEmpty() && !methods.contains(Methods.QUANTIZE))) {
        (codeSizes.isEmpty() ? USUAL_CODES : codeSizes)
            .forEach(size -> recipes.add(recipe.with(size)));
      } else {
        recipes.add(recipe);
      }
    }
    goal =
        has("goal")
            ? Choices.constant(SizeGoal.class, params.getGoal())
            : labelled && codeSizes.isEmpty() && !makesOnlyCodes() && !has("numCandidates")
                ? SizeGoal.FEATURES
                : SizeGoal.BYTES;
    for (Method method : Methods.LEARNT_EXTRAS) {
      if (given == null
          && !has("methods")
          && !has("numMembers")
          && !methods.contains(method)
          && (goal == SizeGoal.BYTES || !method.makesCodes())) {
        extras.add(
            new Recipe(
                method, settings, imageShape, method.makesCodes() ? CodeSize.DEFAULT : null));
      }
    }
    check(methods, labelled);
  }

  private void check(List<Method> methods, boolean labelled) {
    require(
        labelled || classifiers.isEmpty(),
        "{classifiers} needs labels. Name their column with {labelCol}.");
    require(
        !classifiers.isEmpty() || !(has("targetAccuracy") || has("numMembers")),
        "{targetAccuracy} and {numMembers} need a classifier. Give {labelCol}, and leave out {classifiers none}.");
    require(
        !has("numCandidates") || params.getNumCandidates() >= params.getTop(),
        "{numCandidates} must be at least {top}, the number of neighbours that they are to hold. Raise it.");
    require(
        !has("folds") || (params.getTestCol().isEmpty() && !has("testFraction")),
        "{folds} holds out every row in turn, so it takes no {testCol} or {testFraction}. Leave one out.");
    require(
        !has("numMembers") || recipes.stream().allMatch(it -> it.codes() == null),
        "{numMembers} does not take codes. Leave it out, or leave out quantize, {bits} and {bytes}.");
    require(
        goal == SizeGoal.BYTES || !makesOnlyCodes(),
        "{goal features} chooses among projections, and all that would be tried makes codes. Give {goal bytes}, or name a projection in {methods}.");
    require(
        !has("k") || !methods.stream().allMatch(Method::makesCodes),
        "quantize keeps every feature, so it takes no {k}. Give its size with {bits} or {bytes}. To project first, name that method instead.");
    for (Method method : methods) {
      require(
          !has("numMembers") || MethodStages.isRandom(method),
          "{numMembers} sums over random draws, and "
              + method
              + " has none. Evaluate it in a run of its own.");
      require(
          labelled || method.kind() != Method.Kind.SUPERVISED,
          method + " learns from labels. Name them with {labelCol}.");
    }
    List<Estimator<?>> stages = new ArrayList<>();
    if (given == null) {
      ListUtils.union(recipes, extras)
          .forEach(it -> stages.addAll(Recipe.stages(it.method(), it.codes())));
    }
    // Recall is measured by kNN's search.
    Stream.concat(Stream.of(Classifier.KNN), classifiers.stream())
        .forEach(it -> stages.add(classifier(it)));
    settings.check(stages);
  }

  private Map<String, String> stageParams() {
    Map<String, String> values = new LinkedHashMap<>();
    for (String setting : has("stageParams") ? params.getStageParams() : new String[0]) {
      String[] pair = setting.split("=", 2);
      if (pair.length < 2 || !ParamSettings.isSettable(pair[0].strip())) {
        throw refusal(
            "{stageParams} cannot hold '%s'. Give NAME=VALUE, for a Param that is no size, seed or column.",
            setting);
      }
      values.put(pair[0].strip(), pair[1]);
    }
    require(
        !values.containsKey("epsilon"),
        "The sizes are those in {k}, so epsilon has no place here. 'lowdim plan' turns an epsilon into a k.");
    require(
        !values.containsKey("numCandidates"),
        "No shortlist is made for kNN, so numCandidates has no place among {stageParams}. To judge re-ranking, give {numCandidates}.");
    if (has("metric")) {
      require(
          values.put("metric", params.getMetric()) == null,
          "{metric} and {stageParams} both set the metric. Leave one out.");
    }
    Optional.ofNullable(given)
        .flatMap(GivenModel::metric)
        .ifPresent(
            own ->
                SearchSettings.requireMetric(
                    Metric.of(own), Metric.of(values.computeIfAbsent("metric", unset -> own))));
    return values;
  }

  private Stream<Integer> sorted(IntArrayParam param) {
    return params.isSet(param)
        ? Arrays.stream(params.getOrDefault(param)).distinct().sorted().boxed()
        : Stream.empty();
  }

  public long seed() {
    return params.getSeed();
  }

  /** Whether the user set that Param. */
  boolean has(String param) {
    return params.isSet(params.getParam(param));
  }

  public boolean makesOnlyCodes() {
    return recipes.stream().allMatch(it -> it.codes() != null);
  }

  /** The sentence, in which Params are mentioned in braces, in the user's own words. */
  String say(String sentence, Object... arguments) {
    return Phrases.format(
        MENTION.matcher(sentence).replaceAll(it -> wording.apply(it.group(1))), arguments);
  }

  BadInputException refusal(String sentence, Object... arguments) {
    return new BadInputException(say(sentence, arguments));
  }

  private void require(boolean condition, String sentence) {
    if (!condition) {
      throw refusal(sentence);
    }
  }

  PairedComparison.Target target() {
    boolean forSearch = has("targetRecall") || has("numCandidates") || has("top");
    boolean byAccuracy = has("targetAccuracy") || (!classifiers.isEmpty() && !forSearch);
    boolean byRecall = forSearch || classifiers.isEmpty();
    return new PairedComparison.Target(
        byAccuracy ? classifiers : List.of(),
        params.getTargetAccuracy(),
        byRecall ? Double.valueOf(params.getTargetRecall()) : null,
        goal,
        params.getTop());
  }

  /**
   * How many rows of a search count for recall: the candidates if they are re-ranked, and else the
   * neighbours.
   */
  int depth() {
    return has("numCandidates") ? params.getNumCandidates() : params.getTop();
  }

  /**
   * The candidates for which to say what re-ranking would allow, or 0 if that is not of interest.
   */
  int advisedCandidates() {
    return has("numCandidates") || target().recall() == null || goal != SizeGoal.BYTES
        ? 0
        : Math.max(100, 10 * params.getTop());
  }

  /**
   * The sizes at which every projection is scored: the user's, or three powers of two up to a
   * quarter of the width.
   */
  List<Integer> sizes(int width) {
    int largest = Math.min(LARGEST_USUAL_K, Integer.highestOneBit(Math.max(1, width / 4)));
    return ks.isEmpty()
        ? Stream.of(largest / 4, largest / 2, largest).filter(k -> k > 0).toList()
        : ks;
  }

  Metric metric() {
    return Metric.of(settings.get("metric").orElse(params.getMetric()));
  }

  /**
   * What a projected value takes. Floats stay floats where bytes count, and otherwise become the ML
   * vectors that MLlib needs.
   */
  public int outputBytes(int inputBytes) {
    return given != null
        ? given.outputBytes()
        : settings
            .get("outputType")
            .map(type -> OutputType.of(type) == OutputType.FLOATS ? Float.BYTES : Double.BYTES)
            .orElse(goal == SizeGoal.BYTES ? inputBytes : Double.BYTES);
  }

  /** A new estimator for the tables of a {@link Holdout}, whose model adds the prediction alone. */
  public Estimator<?> classifier(Classifier classifier) {
    Estimator<?> stage = classifier.create();
    stage.set("rawPredictionCol", "");
    if (stage instanceof KNNClassifier knn) {
      knn.setProbabilityCol("").setNumNeighbors(params.getNumNeighbors());
    }
    settings.applyTo(stage);
    return stage;
  }
}
