package lowdim.internal.recipe;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.catalog.Method;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.stage.LinearProjectionModel;
import lowdim.internal.stage.SubspaceParams;
import lowdim.internal.stage.SupervisedParams;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.PCA;
import org.apache.spark.ml.feature.PCAModel;

/**
 * A method with the user's Params, ready to be fitted at any k and seed.
 *
 * @param imageShape that of the input if it was read from images, or else empty
 */
public record Recipe(Method method, ParamSettings settings, List<Integer> imageShape) {
  /** MLlib's PCA holds about this many d x d matrices on the driver at once. */
  private static final int PCA_MATRICES = 6;

  /**
   * A new estimator that writes {@link Columns#PROJECTED}.
   *
   * @param k null leaves it to the stage, as with {@code epsilon}
   */
  public Estimator<?> estimator(Integer k, long seed, FeatureColumn input, String labelCol) {
    Estimator<?> stage = method.stage().get();
    stage.set("inputCol", input.name());
    stage.set("outputCol", Columns.PROJECTED);
    if (k != null) {
      if (stage instanceof PCA) {
        requirePcaFits(k, input.width());
      }
      stage.set("k", k);
    }
    if (stage.hasParam("numFeatures")) {
      stage.set("numFeatures", input.width());
    }
    if (isRandom()) {
      stage.set("seed", seed);
    }
    if (method.kind() == Method.Kind.SUPERVISED) {
      if (labelCol == null) {
        throw BadInputException.of("%s learns from labels. Name them with --label.", method);
      }
      stage.set("labelCol", labelCol);
    }
    // A subspace has this Param too, but is another method with it.
    if (method.kind() == Method.Kind.NONLINEAR
        && stage.hasParam("imageShape")
        && !imageShape.isEmpty()) {
      stage.set("imageShape", imageShape.stream().mapToInt(Integer::intValue).toArray());
    }
    settings.applyTo(stage);
    return stage;
  }

  /** Whether another seed gives another model. */
  public boolean isRandom() {
    return method.stage().get().hasParam("seed");
  }

  /** Whether a projected distance is meant to equal the original one. */
  public static boolean keepsScale(Transformer model) {
    boolean unscaled = model instanceof SubspaceParams subspace && !subspace.getRescale();
    return model instanceof PCAModel
        || (model instanceof LinearProjectionModel
            && !unscaled
            && !(model instanceof SupervisedParams));
  }

  private static void requirePcaFits(int k, int width) {
    if (k > width) {
      throw BadInputException.of(
          "k is %d, but pca gives at most as many outputs as there are features, %d. Lower k.",
          k, width);
    }
    double bytes = (double) PCA_MATRICES * Double.BYTES * width * width;
    if (width > Short.MAX_VALUE || bytes > Runtime.getRuntime().maxMemory()) {
      throw BadInputException.of(
          "pca needs about %,.0f MB on the driver for %,d features, more than it has. Use the method"
              + " sparse-sign, which works at any width.",
          bytes / (1 << 20), width);
    }
  }
}
