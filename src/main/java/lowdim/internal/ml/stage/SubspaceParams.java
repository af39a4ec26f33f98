package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.Params;

/** The Param of every projection that keeps some of the features. */
public interface SubspaceParams extends Params {
  /**
   * Whether the kept features are scaled so that squared length is kept in expectation. The default
   * is true. When false, the outputs are the original values.
   */
  default BooleanParam rescale() {
    return withDefault(
        true, flag(this, "rescale", "whether to scale the kept features so that length is kept"));
  }

  default boolean getRescale() {
    return (Boolean) getOrDefault(rescale());
  }
}
