package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.positive;

import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Params;

/** The length scale of a stage's kernel. */
public interface BandwidthParams extends Params {
  /**
   * The kernel's length scale. When it is not set, {@code fit} takes the median distance between
   * sampled rows, and the model tells that value.
   */
  default DoubleParam sigma() {
    return positive(this, "sigma", "length scale of the kernel; the median distance when not set");
  }

  default double getSigma() {
    return (Double) getOrDefault(sigma());
  }
}
