package lowdim.classification;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.nonNegative;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.optionalColumn;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Params of {@link LinearSVM} and its model. */
public interface LinearSVMParams extends Params {
  /** The weight of the penalty |w|^2/2 beside the mean loss. The default is 1e-4. */
  default DoubleParam regParam() {
    return withDefault(1e-4, nonNegative(this, "regParam", "weight of the L2 penalty"));
  }

  default double getRegParam() {
    return (Double) getOrDefault(regParam());
  }

  /** The most iterations, each two passes over the cached rows. The default is 300. */
  default IntParam maxIter() {
    return withDefault(
        300, atLeast(this, "maxIter", "most iterations, each two passes over the rows", 1));
  }

  default int getMaxIter() {
    return (Integer) getOrDefault(maxIter());
  }

  /**
   * A class has converged when the duality gap proves that its objective exceeds the minimum by at
   * most this share of itself. The default is 1e-4.
   */
  default DoubleParam tol() {
    return withDefault(
        1e-4, nonNegative(this, "tol", "relative duality gap at which a class stops"));
  }

  default double getTol() {
    return (Double) getOrDefault(tol());
  }

  /**
   * A numeric column of weights, so that a row of weight 2 counts as two rows. Unset or empty, all
   * weigh 1.
   */
  default Param<String> weightCol() {
    return optionalColumn(this, "weightCol", "column of the weights of the rows");
  }

  default String getWeightCol() {
    return getOrDefault(weightCol());
  }

  /**
   * {@code balanced} scales the weights so that every class has the same total. The default is
   * {@code none}.
   */
  default Param<String> classWeight() {
    return withDefault(
        "none",
        oneOf(
            this,
            "classWeight",
            "whether every class gets the same total weight",
            List.of("none", "balanced")));
  }

  default String getClassWeight() {
    return getOrDefault(classWeight());
  }
}
