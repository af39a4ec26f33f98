package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.ml.stage.LandmarkParams;
import org.apache.spark.ml.param.Param;

/** The Params of {@link LandmarkKernelMap} and its model. */
public interface LandmarkKernelMapParams extends LandmarkParams {
  /**
   * {@code F1} is the kernel values to the landmarks. {@code F2} (the default) is F1 times the
   * inverse Cholesky factor of their kernel matrix. {@code F3} is a Gaussian projection of F2, from
   * 4k landmarks unless {@code numLandmarks} is set.
   */
  default Param<String> mapping() {
    return withDefault(
        "F2",
        oneOf(
            this,
            "mapping",
            "kernel values (F1), Nystroem's features (F2) or their projection (F3)",
            List.of("F1", "F2", "F3")));
  }

  default String getMapping() {
    return getOrDefault(mapping());
  }
}
