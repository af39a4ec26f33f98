package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.positive;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.ml.stage.BandwidthParams;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link RandomFourierFeatures} and its model. */
public interface RandomFourierFeaturesParams extends BandwidthParams {
  /**
   * {@code rbf} (the default) is exp(-|x - y|^2 / (2 sigma^2)), {@code laplace} is exp(-|x - y|_1 /
   * sigma), and {@code matern} has the length sigma and the smoothness nu.
   */
  default Param<String> kernel() {
    return withDefault(
        "rbf", oneOf(this, "kernel", "kernel to estimate", List.of("rbf", "laplace", "matern")));
  }

  default String getKernel() {
    return getOrDefault(kernel());
  }

  /** The smoothness of the Matern kernel, which nears rbf as it grows. The default is 1.5. */
  default DoubleParam nu() {
    return withDefault(1.5, positive(this, "nu", "smoothness of the matern kernel"));
  }

  default double getNu() {
    return (Double) getOrDefault(nu());
  }

  /** Whether W is made of Hadamard blocks (Fastfood), for rbf alone. The default is false. */
  default BooleanParam structured() {
    return withDefault(
        false,
        flag(
            this,
            "structured",
            "whether to use Fastfood, for rbf alone, which is faster on wide dense rows"));
  }

  default boolean getStructured() {
    return (Boolean) getOrDefault(structured());
  }

  /**
   * Whether Wx is computed in floats, which takes about half the time. The angles then have an
   * error of about 1e-6 of the length of x over sigma, so rows far from the origin need doubles.
   * The default is false.
   */
  default BooleanParam singlePrecision() {
    return withDefault(
        false,
        flag(
            this,
            "singlePrecision",
            "whether to multiply in floats, which is faster and less exact"));
  }

  default boolean getSinglePrecision() {
    return (Boolean) getOrDefault(singlePrecision());
  }
}
