package lowdim.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import lowdim.evaluation.CompressionSelector;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.ml.stage.Seeded;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import picocli.CommandLine.Option;

/** The flags that say what {@code evaluate} and {@code demo} try. */
final class SweepFlags {
  /** The flags that are not their Param's name with hyphens. */
  private static final Map<String, String> FLAGS =
      Map.of(
          "labelCol",
          "--label",
          "groupCol",
          "--group",
          "testCol",
          "--test",
          "numNeighbors",
          "--neighbors",
          "numMembers",
          "--ensemble",
          "numCandidates",
          "--candidates",
          "stageParams",
          "--param");

  @Option(
      names = {"--methods", "--method"},
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "M",
      completionCandidates = MethodNames.class,
      description =
          "Any of ${COMPLETION-CANDIDATES}. Without this flag, stratified, randomized-pca and quantize are tried too where they suit the data. Default: gaussian, sparse-sign, subspace.")
  private List<String> methods;

  @Option(
      names = "--k",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "N",
      description =
          "Output sizes. Without this flag, more sizes are tried until there is an answer. Default: three powers of two, up to a quarter of the width.")
  private int[] ks;

  @Option(
      names = "--bits",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "B",
      description =
          "Bits for each feature: for quantize (default: 1,2,4) or, if that is not among --methods, for the output of each method.")
  private int[] bits;

  @Option(
      names = "--bytes",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      paramLabel = "N",
      description = "Budgets for a code, beside or instead of --bits.")
  private int[] bytes;

  @Option(
      names = "--goal",
      paramLabel = "features|bytes",
      description =
          "What to have fewest of. features chooses among projections, and bytes among codes too. Default: bytes.")
  private String goal = Choices.label(SizeGoal.BYTES);

  @Option(
      names = "--metric",
      paramLabel = "euclidean|cosine|dot",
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
          "The share, such as 0.95, of the uncompressed accuracy to keep. It also lists the smallest k of each projection.")
  private Double targetShare;

  @Option(
      names = "--target-recall",
      paramLabel = "F",
      description =
          "Choose by the share of the --top nearest neighbours that is kept. Without labels, it is 0.9.")
  private Double targetRecall;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "The nearest neighbours that count for recall. Default: 10.")
  private Integer top;

  @Option(
      names = "--candidates",
      paramLabel = "N",
      description = "Judge a search that re-ranks N candidates by the original rows.")
  private Integer candidates;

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

  /** Refuses flags that do not fit together. The model is null unless one is to be judged. */
  SweepPlan plan(boolean hasLabel, boolean hasTestRows, List<Integer> imageShape, Model<?> model) {
    var unused = ParamFlag.settings(params, Map.of("numNeighbors", "--neighbors"));
    CompressionSelector stage =
        new CompressionSelector()
            .setSeed(seed)
            .setSearchEach(targetShare != null)
            .setLabelCol(hasLabel ? "label" : "")
            .setTestCol(hasTestRows ? "test" : "");
    set(stage.methods(), stage, methods == null ? null : methods.toArray(String[]::new));
    set(stage.model(), stage, model);
    set(stage.k(), stage, ks);
    set(stage.bits(), stage, bits);
    set(stage.bytes(), stage, bytes);
    set(stage.goal(), stage, goal);
    set(stage.metric(), stage, metric);
    set(stage.repeats(), stage, repeats);
    set(
        stage.classifiers(),
        stage,
        classifiers == null
            ? null
            : classifiers.stream().map(it -> it.toLowerCase(Locale.ROOT)).toArray(String[]::new));
    set(stage.numNeighbors(), stage, neighbors);
    set(stage.targetAccuracy(), stage, targetShare);
    set(stage.targetRecall(), stage, targetRecall);
    set(stage.top(), stage, top);
    set(stage.numCandidates(), stage, candidates);
    set(stage.folds(), stage, folds);
    set(stage.numMembers(), stage, members);
    set(stage.testFraction(), stage, testFraction);
    set(stage.maxTestRows(), stage, maxTestRows);
    set(
        stage.stageParams(),
        stage,
        params.isEmpty()
            ? null
            : params.entrySet().stream().map(Object::toString).toArray(String[]::new));
    return new SweepPlan(stage, SweepFlags::asFlag, imageShape);
  }

  /** Null stands for a flag that was not given. */
  private static <T> void set(Param<T> param, CompressionSelector stage, T value) {
    try {
      if (value != null) {
        stage.set(param, value);
      }
    } catch (BadInputException e) {
      throw new BadInputException(
          e.getMessage().replaceFirst(param.name(), asFlag(param.name())), e);
    }
  }

  /** A Param's name, which a value may follow. */
  private static String asFlag(String mention) {
    String name = StringUtils.substringBefore(mention, " ");
    return FLAGS.getOrDefault(name, "--" + name.replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT))
        + mention.substring(name.length());
  }
}
