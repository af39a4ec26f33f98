package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Params;

/** The Params of {@link RandomizedPCA} and its model. */
public interface RandomizedPCAParams extends Params {
  /**
   * Whether the mean of the rows is taken off. Without that, the result is a truncated SVD. The
   * default is true.
   */
  default BooleanParam withMean() {
    return withDefault(true, flag(this, "withMean", "whether to take off the mean of the rows"));
  }

  default boolean getWithMean() {
    return (Boolean) getOrDefault(withMean());
  }

  /** Whether each output is scaled to a variance of 1. The default is false. */
  default BooleanParam whiten() {
    return withDefault(false, flag(this, "whiten", "whether to scale each output to variance 1"));
  }

  default boolean getWhiten() {
    return (Boolean) getOrDefault(whiten());
  }

  /** How many directions beyond k the iteration follows, to settle sooner. The default is 10. */
  default IntParam oversampling() {
    return withDefault(10, atLeast(this, "oversampling", "directions to follow beyond k", 0));
  }

  default int getOversampling() {
    return (Integer) getOrDefault(oversampling());
  }

  /**
   * The number of power iterations. When it is not set, they go on until little variance is left to
   * gain, up to 30.
   */
  default IntParam numIterations() {
    return atLeast(
        this, "numIterations", "power iterations; as many as gain variance when not set", 0);
  }

  default int getNumIterations() {
    return (Integer) getOrDefault(numIterations());
  }
}
