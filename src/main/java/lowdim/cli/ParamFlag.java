package lowdim.cli;

import java.util.Map;
import lowdim.internal.BadInputException;
import lowdim.internal.recipe.ParamSettings;

/** Reads {@code --param}, and points to the right flag for a Param that the job sets itself. */
final class ParamFlag {
  private static final Map<String, String> USUAL_FLAGS =
      Map.of(
          "k",
          "--k",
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
