package lowdim.cli;

import java.util.LinkedHashMap;
import java.util.Map;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.evaluation.recipe.ParamSettings;

/** Reads {@code --param}, and points to the right flag for a Param that the job sets itself. */
final class ParamFlag {
  private static final Map<String, String> USUAL_FLAGS =
      Map.of(
          "k",
          "--k",
          "bits",
          "--bits",
          "bytes",
          "--bytes",
          "projection",
          "--method and --k",
          "seed",
          "--seed",
          "method",
          "--method",
          "inputCol",
          "--features",
          "featuresCol",
          "--features",
          "labelCol",
          "--label",
          "handleInvalid",
          "--on-invalid");

  private ParamFlag() {}

  /** The values with that of {@code --metric}, which is null if the flag is not given. */
  static Map<String, String> withMetric(Map<String, String> values, String metric) {
    Map<String, String> all = new LinkedHashMap<>(values);
    if (metric != null) {
      if (!Choices.labels(Metric.class).contains(metric)) {
        throw BadInputException.of("--metric takes euclidean, cosine or dot, not '%s'.", metric);
      }
      if (all.put("metric", metric) != null) {
        throw new BadInputException(
            "--metric and --param metric both set the metric. Leave one out.");
      }
    }
    return all;
  }

  /** {@code ownFlags} has, by the name of a Param, the flags that only this command has. */
  static ParamSettings settings(Map<String, String> values, Map<String, String> ownFlags) {
    for (String name : values.keySet()) {
      if (!ParamSettings.isSettable(name)) {
        String flag = ownFlags.getOrDefault(name, USUAL_FLAGS.get(name));
        throw BadInputException.of(
            "The job sets %s itself, so --param cannot. %s.",
            name, flag == null ? "Leave it out" : "Use " + flag);
      }
    }
    return new ParamSettings(values);
  }
}
