package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.ml.stage.LandmarkParams;
import lowdim.internal.ml.stage.SupervisedParams;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link SupervisedPCA} and its model. */
public interface SupervisedPCAParams extends SupervisedParams, LandmarkParams {
  /** The kernel on the rows: {@code linear} (the default), {@code rbf} or {@code polynomial}. */
  @Override
  default Param<String> kernel() {
    return withDefault("linear", LandmarkParams.super.kernel());
  }

  /**
   * How many distinct rows are drawn as landmarks, unless the kernel is linear. The default is 512.
   */
  @Override
  default IntParam numLandmarks() {
    return withDefault(512, LandmarkParams.super.numLandmarks());
  }
}
