package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.estimator;

import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.ml.stage.DecodedParams;
import lowdim.internal.ml.stage.NewParam;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of {@link RandomQuantizer} and its model.
 *
 * @param <S> the stage
 */
public interface RandomQuantizerParams<S extends Params> extends DecodedParams<S> {
  /** The bits for each feature, from 1 to 8. When neither it nor {@code bytes} is set, it is 4. */
  default IntParam bits() {
    return between(
        this, "bits", "bits for each feature; 4 unless bytes is set", 1, CodeLayout.MOST_BITS);
  }

  default int getBits() {
    return isDefined(bits()) || isDefined(bytes()) ? (Integer) getOrDefault(bits()) : 4;
  }

  /** Instead of {@code bits}: the most bytes for a row, spent where the rows vary most. */
  default IntParam bytes() {
    return atLeast(
        this, "bytes", "most bytes for a row, instead of bits", CodeLayout.HEADER_BYTES + 1);
  }

  default int getBytes() {
    return (Integer) getOrDefault(bytes());
  }

  /**
   * The distance that the codes keep: {@code euclidean} (the default); {@code cosine}, for which
   * each row is first scaled to length 1; or {@code dot}, which is minus the inner product.
   */
  default Param<String> metric() {
    return NewParam.metric(this);
  }

  default String getMetric() {
    return getOrDefault(metric());
  }

  /**
   * One of lowdim's projections, or MLlib's {@code PCA}, whose output is quantized instead of the
   * row. The model holds it, and applies it to queries too. Its own column Params are ignored.
   */
  default Param<Estimator<?>> projection() {
    return estimator(this, "projection", "projection whose output is quantized");
  }

  default Estimator<?> getProjection() {
    return getOrDefault(projection());
  }
}
