package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.integers;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.ml.stage.SubspaceParams;
import org.apache.spark.ml.param.IntArrayParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link StratifiedRandomSubspace} and its model. */
public interface StratifiedRandomSubspaceParams extends SubspaceParams {
  /** How many strata k-means looks for, at most k. When it is not set, half of k. */
  default IntParam numStrata() {
    return atLeast(this, "numStrata", "strata to find; half of k when not set", 1);
  }

  default int getNumStrata() {
    return (Integer) getOrDefault(numStrata());
  }

  /**
   * How the k features are shared among the strata: {@code neyman} (the default) by size times
   * spread, or {@code proportional} by size.
   */
  default Param<String> allocation() {
    return withDefault(
        "neyman",
        oneOf(
            this,
            "allocation",
            "how strata share the k features",
            List.of("neyman", "proportional")));
  }

  default String getAllocation() {
    return getOrDefault(allocation());
  }

  /** Your own strata, instead of k-means: a number for each feature, equal within a stratum. */
  default IntArrayParam strata() {
    return integers(this, "strata", "the stratum of each feature; found by k-means when not set");
  }

  default int[] getStrata() {
    return getOrDefault(strata());
  }
}
