package lowdim.internal.ml.stage;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Objects;
import java.util.function.Predicate;
import lowdim.internal.BadInputException;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Param values that a fit settled, kept so that a model can refuse a later change of them. */
final class FixedParams implements Serializable {
  private static final long serialVersionUID = 1L;

  static final FixedParams NONE = new FixedParams();

  /** Null stands for no value. */
  private final HashMap<String, Object> values = new HashMap<>();

  static FixedParams of(Params model, Predicate<String> obeyed) {
    FixedParams fixed = new FixedParams();
    for (Param<?> param : model.params()) {
      // The keys are part of the fitted rows, and any other column is only read or written.
      if ((!param.name().endsWith("Col") || param.name().equals("withinCol"))
          && !obeyed.test(param.name())) {
        fixed.values.put(param.name(), value(model, param));
      }
    }
    return fixed;
  }

  void check(Params model) {
    values.forEach(
        (name, fitted) -> {
          Object now = value(model, model.getParam(name));
          // A tuner hands a model the values that its estimator had, among them what the fit
          // resolved.
          if (now != null && !now.equals("auto") && !Objects.deepEquals(now, fitted)) {
            throw BadInputException.of(
                "%s is settled when a %s is fitted, so it cannot be changed afterwards. Set it on the estimator, and fit again.",
                name, model.getClass().getSimpleName());
          }
        });
  }

  /** A stage is known by its uid, which its copies have too. */
  private static Object value(Params model, Param<?> param) {
    Object value = model.isDefined(param) ? model.getOrDefault(param) : null;
    return value instanceof Params stage ? stage.uid() : value;
  }
}
