package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.core.Choices;
import lowdim.internal.core.maps.LandmarkMap;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The Params of a stage that compares rows with landmarks. */
public interface LandmarkParams extends BandwidthParams {
  /**
   * {@code rbf} (the default) is exp(-|x - y|^2 / (2 sigma^2)), {@code polynomial} is (1 + x.y /
   * sigma^2)^degree, and {@code linear} is x.y.
   */
  default Param<String> kernel() {
    return withDefault(
        "rbf",
        oneOf(this, "kernel", "kernel on the rows", Choices.labels(LandmarkMap.Kernel.class)));
  }

  default String getKernel() {
    return getOrDefault(kernel());
  }

  /** The degree of the polynomial kernel. The default is 2. */
  default IntParam degree() {
    return withDefault(2, between(this, "degree", "degree of the polynomial kernel", 1, 100));
  }

  default int getDegree() {
    return (Integer) getOrDefault(degree());
  }

  /** How many distinct rows are drawn as landmarks. When it is not set, k decides. */
  default IntParam numLandmarks() {
    return between(
        this, "numLandmarks", "rows to draw as landmarks", 1, ProjectionParams.MAX_OUTPUTS);
  }

  default int getNumLandmarks() {
    return (Integer) getOrDefault(numLandmarks());
  }
}
