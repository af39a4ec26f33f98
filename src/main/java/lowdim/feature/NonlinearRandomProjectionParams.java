package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.core.Choices;
import lowdim.internal.core.maps.ActivationMap;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Params of {@link NonlinearRandomProjection} and its model. */
public interface NonlinearRandomProjectionParams extends Params {
  /**
   * {@code relu} (the default) is max(0, Rx); {@code max} is the largest of several projections;
   * {@code sign} is -1 or +1.
   */
  default Param<String> activation() {
    return withDefault(
        "relu",
        oneOf(
            this,
            "activation",
            "function applied to the projection",
            Choices.labels(ActivationMap.Activation.class)));
  }

  default String getActivation() {
    return getOrDefault(activation());
  }

  /** The projections of which {@code max} takes the largest. The default is 10. */
  default IntParam ensembleSize() {
    return withDefault(
        10, atLeast(this, "ensembleSize", "projections of which max takes the largest", 1));
  }

  default int getEnsembleSize() {
    return (Integer) getOrDefault(ensembleSize());
  }

  /**
   * Whether rows are centred on the mean of those that were fitted on. The default is true, because
   * the angles between uncentred rows say little.
   */
  default BooleanParam withMean() {
    return withDefault(true, flag(this, "withMean", "whether to centre the rows first"));
  }

  default boolean getWithMean() {
    return (Boolean) getOrDefault(withMean());
  }
}
