package lowdim.cli;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.job.FitSpec;
import lowdim.internal.ml.search.SearchSettings;
import lowdim.internal.ml.stage.Seeded;
import lowdim.neighbors.NearestNeighbors;
import org.apache.spark.ml.Estimator;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say which search {@code neighbors} runs. */
final class NeighborsFlags {
  @Option(names = "--top", paramLabel = "N", description = "Find the N nearest rows.")
  private Integer top;

  @Option(
      names = "--radius",
      paramLabel = "R",
      description = "Instead of --top: find all rows within R.")
  private Double radius;

  @Option(
      names = "--outer-radius",
      paramLabel = "R",
      description = "Allow pairs up to this distance too, so that a projection can find them.")
  private Double outerRadius;

  @Option(
      names = "--delta",
      paramLabel = "D",
      description = "The chance that --outer-radius gets any pair wrong. Default: 0.05.")
  private Double delta;

  @Option(
      names = "--metric",
      paramLabel = "euclidean|cosine|dot",
      description = "Default: euclidean.")
  private String metric;

  @Option(
      names = "--recall",
      paramLabel = "F",
      description =
          "Find about this share of the neighbours or more, such as 0.95, by a search that scales. Default: an exact search.")
  private Double recall;

  @Option(
      names = "--k",
      paramLabel = "N",
      description =
          "With --top: find candidates in a projection to N features. Default: an exact search.")
  private Integer k;

  @Option(
      names = "--method",
      paramLabel = "M",
      completionCandidates = MethodNames.class,
      description = "For the candidates: one of ${COMPLETION-CANDIDATES}. Default: auto.")
  private String method;

  @Mixin private final CodeFlags codeFlags = new CodeFlags();

  @Option(
      names = "--candidates",
      paramLabel = "N",
      description =
          "With --k, --bits, --bytes or --rerank: the candidates for each query. Default: 10 times --top, at least 100.")
  private Integer candidates;

  @Option(names = "--seed", paramLabel = "S", description = "The seed. Default: 1.")
  private long seed = Seeded.DEFAULT_SEED;

  @Option(
      names = "--param",
      paramLabel = "NAME=VALUE",
      description = "Any other Param of NearestNeighbors or of the projection.")
  private Map<String, String> params = new LinkedHashMap<>();

  /** Refuses what is wrong whatever the input. */
  void check(boolean storedCodes, boolean reranks, Consumer<String> warnings) {
    require(
        (top == null) != (radius == null),
        "Give either --top, the number of neighbours, or --radius, their largest distance.");
    require(top == null || top >= 1, "--top takes a whole number of at least 1.");
    require(k == null || k >= 1, "--k takes a whole number of at least 1.");
    require(
        radius != null || outerRadius == null,
        "--outer-radius goes with --radius. With --top, leave it out.");
    require(
        outerRadius != null || delta == null,
        "--delta goes with --outer-radius. Without that, leave it out.");
    require(
        outerRadius == null || !(outerRadius < radius),
        "--outer-radius must be at least --radius.");
    requireRecall(recall);
    require(
        recall == null
            || storedCodes
            || !(codeFlags.isGiven()
                || Stream.of(k, method, candidates, outerRadius).anyMatch(Objects::nonNull)),
        "With --recall, lowdim chooses the search itself, so it takes no --method, --k, --bits, --bytes, --candidates or --outer-radius. Leave those out, or --recall.");
    if (radius != null && metric != null && metric.equals(Choices.label(Metric.DOT))) {
      SearchSettings.requireDistance(metric, "--radius");
    }
    if (storedCodes) {
      require(
          radius == null,
          "Codes give only estimates, so their search takes --top. Search the original rows for --radius.");
      require(
          !codeFlags.isGiven() && k == null && method == null,
          "Stored codes are searched as they are, with no --method, --k, --bits or --bytes. Leave those out, or give the original rows without --model.");
      require(
          reranks || (candidates == null && !params.containsKey("numCandidates")),
          "Stored codes are searched as they are, unless --rerank names the original rows that are to rank the --candidates. Add that, or leave out --candidates.");
    }
    require(
        radius == null || !codeFlags.isGiven(),
        "--bits and --bytes go with --top. With --radius, leave them out.");
    if (top != null && k != null && method().makesCodes()) {
      throw CodeFlags.needlessK();
    }
    if (radius != null && Stream.of(k, method, candidates).anyMatch(Objects::nonNull)) {
      warnings.accept(
          "--method, --k and --candidates are ignored with --radius. Give --outer-radius, and the graph picks a projection that keeps both radii.");
    }
    require(
        radius != null
            || reranks
            || projects()
            || (method == null && candidates == null && !codeFlags.isGiven()),
        "--method and --candidates need --k, the size of the projection. Add it, or leave them out for an exact search. For stored codes, --candidates needs --rerank.");
    List<Estimator<?>> stages = new ArrayList<>(List.of(flagged()));
    if (projects()) {
      stages.addAll(Recipe.stages(method(), codeFlags.size(method())));
    }
    ParamFlag.settings(
            ParamFlag.withMetric(params, metric),
            Map.of(
                "numNeighbors",
                "--top",
                "idCol",
                "--id",
                "queryIdCol",
                "--query-id",
                "withinCol",
                "--within",
                "queryCols",
                "--keep",
                "neighborCols",
                "--keep",
                "quantizer",
                "--model",
                "targetRecall",
                "--recall"))
        .check(stages);
  }

  /** Null for an exact search. */
  FitSpec projection() {
    return projects()
        ? new FitSpec(method(), k, codeFlags.size(method()), seed, new ParamSettings(params))
        : null;
  }

  NearestNeighbors stage() {
    NearestNeighbors stage = flagged();
    new ParamSettings(params).applyTo(stage);
    return stage;
  }

  private NearestNeighbors flagged() {
    NearestNeighbors stage = new NearestNeighbors().setSeed(seed);
    Optional.ofNullable(top).ifPresent(stage::setNumNeighbors);
    Optional.ofNullable(radius).ifPresent(stage::setRadius);
    Optional.ofNullable(outerRadius).ifPresent(stage::setOuterRadius);
    Optional.ofNullable(recall).ifPresent(stage::setTargetRecall);
    Optional.ofNullable(delta).ifPresent(stage::setDelta);
    Optional.ofNullable(metric).ifPresent(stage::setMetric);
    Optional.ofNullable(candidates).ifPresent(stage::setNumCandidates);
    return stage;
  }

  private boolean projects() {
    return top != null && (k != null || method().makesCodes());
  }

  private Method method() {
    return codeFlags.method(method, k != null);
  }

  /** The value may be null. */
  static void requireRecall(Double recall) {
    require(
        recall == null || (recall > 0 && recall <= 1),
        "--recall takes a share above 0 and at most 1, such as 0.95.");
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new BadInputException(message);
    }
  }
}
