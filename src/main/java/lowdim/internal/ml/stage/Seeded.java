package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.anyLong;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Params;

/** The seed of a stage that draws random numbers. */
public interface Seeded extends Params {
  /** A constant, so that two runs agree unless the user asks otherwise. */
  long DEFAULT_SEED = 1;

  /** The seed of every random choice. The default is 1. */
  default LongParam seed() {
    return withDefault(DEFAULT_SEED, anyLong(this, "seed", "seed of every random choice"));
  }

  default long getSeed() {
    return (Long) getOrDefault(seed());
  }
}
