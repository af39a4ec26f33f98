package lowdim.internal.evaluation.recipe;

import java.util.List;
import lowdim.feature.RandomQuantizer;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.ml.Estimator;

/**
 * A method with the user's Params, ready to be fitted at any k and seed.
 *
 * @param imageShape that of the input if it was read from images, or else empty
 * @param codes the size of the codes to make, or null for the method's own output
 */
public record Recipe(
    Method method, ParamSettings settings, List<Integer> imageShape, CodeSize codes) {
  /** New stages of the kinds that it fits, against which to check the user's Params. */
  public static List<Estimator<?>> stages(Method method, CodeSize codes) {
    return codes == null || method.makesCodes()
        ? List.of(MethodStages.estimator(method))
        : List.of(MethodStages.estimator(method), codes.quantizer());
  }

  /** The method, and the size of its codes. */
  public String name() {
    return method + (codes == null ? "" : ", " + codes);
  }

  public Recipe with(CodeSize size) {
    return new Recipe(method, settings, imageShape, size);
  }

  /** Whether another seed gives another model. */
  public boolean isRandom() {
    return codes != null || MethodStages.isRandom(method);
  }

  /**
   * A new estimator that writes {@link Columns#PROJECTED}.
   *
   * @param k null leaves it to the stage, as with {@code epsilon}
   */
  public Estimator<?> estimator(Integer k, long seed, FeatureColumn input, String labelCol) {
    if (codes == null) {
      return projection(k, seed, input, labelCol);
    }
    RandomQuantizer quantizer = codes.quantizer().setInputCol(input.name()).setSeed(seed);
    settings.applyTo(quantizer);
    return method.makesCodes()
        ? quantizer
        : quantizer.setProjection(projection(k, seed, input, labelCol));
  }

  private Estimator<?> projection(Integer k, long seed, FeatureColumn input, String labelCol) {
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
