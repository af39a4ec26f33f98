package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.integers;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.core.Choices;
import lowdim.internal.core.maps.Filters;
import lowdim.internal.ml.stage.ProjectionParams;
import org.apache.spark.ml.param.IntArrayParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Params of {@link RandomConvolution} and its model. */
public interface RandomConvolutionParams extends Params {
  /**
   * The height, width and perhaps channels of the input, stored row by row with a pixel's channels
   * side by side. It has no default.
   */
  default IntArrayParam imageShape() {
    return integers(this, "imageShape", "height, width and perhaps channels of the input");
  }

  default int[] getImageShape() {
    return getOrDefault(imageShape());
  }

  /**
   * The law of the weights: {@code normal} (the default), {@code log-normal}, {@code
   * centre-surround}, a Gaussian bump plus noise, or {@code gaussian-blurred}, smoothed noise.
   */
  default Param<String> distribution() {
    return withDefault(
        "normal",
        oneOf(
            this,
            "distribution",
            "law of the filters' weights",
            Choices.labels(Filters.Distribution.class)));
  }

  default String getDistribution() {
    return getOrDefault(distribution());
  }

  /** The number of filters. The default is 64. */
  default IntParam numFilters() {
    return withDefault(
        64, between(this, "numFilters", "number of filters", 1, ProjectionParams.MAX_OUTPUTS));
  }

  default int getNumFilters() {
    return (Integer) getOrDefault(numFilters());
  }

  /** The side of a filter in pixels. The default is 5. */
  default IntParam filterSize() {
    return withDefault(5, atLeast(this, "filterSize", "side of a filter in pixels", 1));
  }

  default int getFilterSize() {
    return (Integer) getOrDefault(filterSize());
  }

  /** The side of a pool, which is also its stride. The default is 2. */
  default IntParam poolSize() {
    return withDefault(2, atLeast(this, "poolSize", "side and stride of a pool", 1));
  }

  default int getPoolSize() {
    return (Integer) getOrDefault(poolSize());
  }
}
