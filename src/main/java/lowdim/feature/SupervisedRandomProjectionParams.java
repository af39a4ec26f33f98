package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.ml.stage.BandwidthParams;
import lowdim.internal.ml.stage.ProjectionParams;
import lowdim.internal.ml.stage.SupervisedParams;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link SupervisedRandomProjection} and its model. */
public interface SupervisedRandomProjectionParams extends SupervisedParams, BandwidthParams {
  /** The kernel on the rows: {@code linear} (the default), {@code rbf} or {@code laplace}. */
  default Param<String> kernel() {
    return withDefault(
        "linear", oneOf(this, "kernel", "kernel on the rows", List.of("linear", "rbf", "laplace")));
  }

  default String getKernel() {
    return getOrDefault(kernel());
  }

  /** The Fourier features that stand in for a kernel other than linear. The default is 1,024. */
  default IntParam numKernelFeatures() {
    return withDefault(
        1024,
        between(
            this,
            "numKernelFeatures",
            "Fourier features that stand in for the kernel",
            1,
            ProjectionParams.MAX_OUTPUTS));
  }

  default int getNumKernelFeatures() {
    return (Integer) getOrDefault(numKernelFeatures());
  }
}
