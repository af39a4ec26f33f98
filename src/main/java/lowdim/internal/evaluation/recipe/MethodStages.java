package lowdim.internal.evaluation.recipe;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.Method;
import lowdim.internal.core.methods.Methods;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.Params;

/** Makes the estimator for a {@link Method}, and finds the method that a fitted model came from. */
public final class MethodStages {
  private MethodStages() {}

  /** A new estimator with only the Params set that choose the method. */
  public static Estimator<?> estimator(Method method) {
    try {
      Estimator<?> stage =
          Class.forName(method.stage()).asSubclass(Estimator.class).getConstructor().newInstance();
      method.params().forEach(stage::set);
      return stage;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The stage of " + method + " cannot be made", e);
    }
  }

  /** Whether other rows may give another model, which must then be saved to be had again. */
  public static boolean learns(Method method) {
    return !(method instanceof LinearMethod linear) || linear.learns();
  }

  /** Whether another seed gives another model. */
  public static boolean isRandom(Method method) {
    return estimator(method).hasParam("seed");
  }

  /** Of the methods that could have fitted the model, the one that fixes most Params. */
  public static Optional<Method> methodOf(Transformer model) {
    return Methods.ALL.stream()
        .filter(method -> model.getClass().getName().equals(method.stage() + "Model"))
        .filter(
            method ->
                method.params().entrySet().stream()
                    .allMatch(it -> it.getValue().equals(value(model, it.getKey()))))
        .max(Comparator.comparingInt(method -> method.params().size()));
  }

  /** Whether a projected distance is meant to equal the original one. */
  public static boolean keepsScale(Transformer model) {
    if (model instanceof RandomQuantizerModel codes && codes.isDefined(codes.projection())) {
      return keepsScale(codes.getProjection().getClass().getName(), codes.getProjection());
    }
    return keepsScale(methodOf(model).orElseThrow().stage(), model);
  }

  private static boolean keepsScale(String stage, Params model) {
    Method.Kind kind =
        Methods.ALL.stream()
            .filter(it -> it.stage().equals(stage))
            .findFirst()
            .orElseThrow()
            .kind();
    return kind != Method.Kind.NONLINEAR
        && kind != Method.Kind.SUPERVISED
        && !Objects.equals(value(model, "rescale"), false)
        && !Objects.equals(value(model, "whiten"), true);
  }

  /** Says so if the model's method does not suit these rows. */
  public static Optional<String> warning(Transformer model, int k, List<Point> rows) {
    Sparsity sparsity = new Sparsity((Double) value(model, "density"), Sparsity.DEFAULT.nonZeros());
    return methodOf(model).orElseThrow() instanceof LinearMethod linear
        ? linear.warning(k, sparsity, rows)
        : Optional.empty();
  }

  /** Null where the stage has no such Param, or no value for it. */
  private static Object value(Params stage, String name) {
    return stage.hasParam(name) && stage.isDefined(stage.getParam(name))
        ? stage.getOrDefault(stage.getParam(name))
        : null;
  }
}
