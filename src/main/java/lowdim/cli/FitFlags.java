package lowdim.cli;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.job.FitSpec;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.ml.Estimator;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say which model {@code project} fits. */
final class FitFlags {
  /** What a printed command has when the input has floats. */
  static final List<String> FLOAT_OUTPUT = List.of("--output-type", "float");

  /** For a printed command whose method learns from the rows. */
  static final List<String> SAVED_MODEL = List.of("--save-model", "model");

  @Option(
      names = "--method",
      paramLabel = "M",
      completionCandidates = MethodNames.class,
      description = "One of ${COMPLETION-CANDIDATES}. Default: auto.")
  private String method;

  @Option(names = "--k", paramLabel = "N", description = "The number of outputs.")
  private Integer k;

  @Option(
      names = "--epsilon",
      paramLabel = "E",
      description = "Instead of --k: keep all squared distances within 1 +- E.")
  private Double epsilon;

  @Option(
      names = "--delta",
      paramLabel = "D",
      description = "The chance that --epsilon may fail. Default: 0.05.")
  private Double delta;

  @Mixin private final CodeFlags codeFlags = new CodeFlags();

  @Option(
      names = "--metric",
      paramLabel = "euclidean|cosine|dot",
      description = "For codes: the distance that they keep. Default: euclidean.")
  private String metric;

  @Option(names = "--seed", paramLabel = "S", description = "The seed. Default: 1.")
  private Long seed;

  @Option(
      names = "--param",
      paramLabel = "NAME=VALUE",
      description = "Any other Param of the stage.")
  private Map<String, String> params = new LinkedHashMap<>();

  @Option(
      names = "--output-type",
      paramLabel = "vector|double|float",
      description =
          "An ML vector, or a list of doubles or floats. Default: vector, or that of --model.")
  private String outputType;

  /** Null if the flag is not given. */
  OutputType outputType() {
    if (outputType == null) {
      return null;
    }
    if (params.containsKey("outputType")) {
      throw new BadInputException(
          "--output-type and --param outputType both set the type of the output. Leave one out.");
    }
    return switch (outputType.toLowerCase(Locale.ROOT)) {
      case "vector" -> OutputType.VECTOR;
      case "double" -> OutputType.DOUBLES;
      case "float" -> OutputType.FLOATS;
      default ->
          throw BadInputException.of(
              "--output-type takes vector, double or float, not '%s'.", outputType);
    };
  }

  /** Refuses what is wrong whatever the input. */
  void check() {
    Estimator<?> stage = MethodStages.estimator(method());
    CodeSize codes = codeFlags.size(method());
    boolean hasEpsilon = hasEpsilon();
    if (method().makesCodes() && (k != null || hasEpsilon)) {
      throw CodeFlags.needlessK();
    }
    if (metric != null && codes == null) {
      throw new BadInputException(
          "--metric says which distance codes keep, and a projection is the same for both. Leave it out, or add --bits or --bytes.");
    }
    if (hasEpsilon && !stage.hasParam("epsilon")) {
      throw BadInputException.of(
          "%s has no bound that turns --epsilon into a k. Give --k.", method());
    }

    if (k != null ? hasEpsilon : !hasEpsilon && !method().takesImages() && !method().makesCodes()) {
      throw new BadInputException(
          "Give either --k, the number of outputs, or --epsilon, the distortion to allow. 'lowdim plan' helps to choose.");
    }
    if (k != null && k < 1) {
      throw BadInputException.of("--k takes a whole number of at least 1, not %d.", k);
    }
    if (delta != null && !hasEpsilon) {
      throw new BadInputException("--delta goes with --epsilon. With --k, leave it out.");
    }
    settings().check(Recipe.stages(method(), codes));
  }

  private boolean hasEpsilon() {
    return epsilon != null || params.containsKey("epsilon");
  }

  /** A saved model has settled all but the type of its output. */
  void checkUnused() {
    if (Stream.of(method, k, epsilon, delta, seed, metric).anyMatch(Objects::nonNull)
        || codeFlags.isGiven()
        || !Set.of("outputType", "decodedCol").containsAll(params.keySet())) {
      throw new BadInputException(
          "--model fixes the method, the size, the seed and every Param but outputType and decodedCol. Leave those flags out, or leave out --model to fit a new one.");
    }
  }

  private ParamSettings settings() {
    Map<String, String> all = ParamFlag.withMetric(params, metric);
    Optional.ofNullable(epsilon).ifPresent(value -> all.put("epsilon", value.toString()));
    Optional.ofNullable(delta).ifPresent(value -> all.put("delta", value.toString()));
    return ParamFlag.settings(all, Map.of());
  }

  FitSpec spec() {
    return new FitSpec(
        method(),
        k,
        codeFlags.size(method()),
        seed == null ? Seeded.DEFAULT_SEED : seed,
        settings());
  }

  private Method method() {
    return codeFlags.method(method, k != null || hasEpsilon());
  }
}
