package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.estimator;
import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.core.Choices;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.search.Metric;
import lowdim.internal.ml.stage.Chained;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of {@link RandomQuantizer} and its model.
 *
 * @param <S> the stage
 */
public interface RandomQuantizerParams<S extends Params> extends Chained<S>, Seeded {
  /** A column of ML vectors or of numeric arrays. The default is {@code features}. */
  default Param<String> inputCol() {
    return withDefault(
        "features", column(this, "inputCol", "column of ML vectors or of numeric arrays"));
  }

  default String getInputCol() {
    return getOrDefault(inputCol());
  }

  default S setInputCol(String value) {
    return with(inputCol(), value);
  }

  /** The new binary column of codes. The default is {@code projected}. */
  default Param<String> outputCol() {
    return withDefault("projected", column(this, "outputCol", "column to add"));
  }

  default String getOutputCol() {
    return getOrDefault(outputCol());
  }

  default S setOutputCol(String value) {
    return with(outputCol(), value);
  }

  /**
   * For a row that is null, has NaN or infinity, or has the wrong width: {@code error} (the
   * default), {@code skip} to drop it, or {@code keep} to give it a null code.
   */
  default Param<String> handleInvalid() {
    return withDefault(
        "error",
        oneOf(
            this,
            "handleInvalid",
            "what to do with a row that is null, not finite or of the wrong width",
            List.of("error", "skip", "keep")));
  }

  default String getHandleInvalid() {
    return getOrDefault(handleInvalid());
  }

  default S setHandleInvalid(String value) {
    return with(handleInvalid(), value);
  }

  /**
   * As for a projection: whether {@code transform} works on blocks of rows, which is faster with
   * {@code bytes} or a dense {@code projection}. The default is false, with which it behaves as
   * {@code withColumn}.
   */
  default BooleanParam blocks() {
    return withDefault(
        false,
        flag(
            this,
            "blocks",
            "multiply blocks of rows: faster for a dense matrix, but unlike withColumn"));
  }

  default boolean getBlocks() {
    return (Boolean) getOrDefault(blocks());
  }

  default S setBlocks(boolean value) {
    return with(blocks(), value);
  }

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
   * The distance that the codes keep: {@code euclidean} (the default), or {@code cosine}, for which
   * each row is first scaled to length 1.
   */
  default Param<String> metric() {
    return withDefault(
        "euclidean", oneOf(this, "metric", "distance between rows", Choices.labels(Metric.class)));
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
