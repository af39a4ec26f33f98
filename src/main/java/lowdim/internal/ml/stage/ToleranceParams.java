package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.fraction;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.bounds.Bound;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Params;

/** The Params of a projection that can choose k from a bound. */
public interface ToleranceParams extends Params {
  /**
   * Instead of k: every squared distance among the rows that are fitted on should change by a
   * factor within 1 &plusmn; epsilon. {@code fit} then counts the rows. It has no default.
   */
  default DoubleParam epsilon() {
    return fraction(
        this, "epsilon", "largest relative change of a squared distance; chooses k", false);
  }

  default double getEpsilon() {
    return (Double) getOrDefault(epsilon());
  }

  /** The probability that some pair of rows breaks epsilon. The default is 0.05. */
  default DoubleParam delta() {
    return withDefault(
        Bound.DEFAULT_DELTA,
        fraction(this, "delta", "probability that some pair of rows breaks epsilon", false));
  }

  default double getDelta() {
    return (Double) getOrDefault(delta());
  }
}
