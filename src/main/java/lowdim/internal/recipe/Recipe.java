package lowdim.internal.recipe;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.methods.Method;
import org.apache.spark.ml.Estimator;

/**
 * A method with the user's Params, ready to be fitted at any k and seed.
 *
 * @param imageShape that of the input if it was read from images, or else empty
 */
public record Recipe(Method method, ParamSettings settings, List<Integer> imageShape) {
  /**
   * A new estimator that writes {@link Columns#PROJECTED}.
   *
   * @param k null leaves it to the stage, as with {@code epsilon}
   */
  public Estimator<?> estimator(Integer k, long seed, FeatureColumn input, String labelCol) {
    Estimator<?> stage = MethodStages.estimator(method);
    stage.set("inputCol", input.name());
    stage.set("outputCol", Columns.PROJECTED);
    if (k != null) {
      method.requireFits(k, input.width());
      stage.set("k", k);
    }
    if (stage.hasParam("numFeatures")) {
      stage.set("numFeatures", input.width());
    }
    if (stage.hasParam("seed")) {
      stage.set("seed", seed);
    }
    if (method.kind() == Method.Kind.SUPERVISED) {
      if (labelCol == null) {
        throw BadInputException.of("%s learns from labels. Name them with --label.", method);
      }
      stage.set("labelCol", labelCol);
    }
    if (method.takesImages() && !imageShape.isEmpty()) {
      stage.set("imageShape", imageShape.stream().mapToInt(Integer::intValue).toArray());
    }
    settings.applyTo(stage);
    return stage;
  }
}
