package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.integers;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.ml.stage.SubspaceParams;
import lowdim.internal.ml.stage.ToleranceParams;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntArrayParam;

/** The Params of {@link RandomSubspace} and its model. */
public interface RandomSubspaceParams extends SubspaceParams, ToleranceParams {
  /**
   * The height, width and perhaps channels of the input, stored row by row with a pixel's channels
   * side by side. When it is set, random rows and columns of pixels are kept, so that the output is
   * a smaller image of k values, as near to the input's proportions as k allows. Pixels keep their
   * values unless you set {@code rescale}.
   */
  default IntArrayParam imageShape() {
    return integers(
        this, "imageShape", "height, width and perhaps channels; makes the output a smaller image");
  }

  default int[] getImageShape() {
    return getOrDefault(imageShape());
  }

  /**
   * Whether to draw only from the features that vary among the rows that are fitted on, which costs
   * a scan. Their number then stands for d. The default is false.
   */
  default BooleanParam dropConstant() {
    return withDefault(
        false, flag(this, "dropConstant", "whether to leave out features that never vary"));
  }

  default boolean getDropConstant() {
    return (Boolean) getOrDefault(dropConstant());
  }
}
