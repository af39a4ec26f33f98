package lowdim.internal.ml.search;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.ml.stage.Chained;
import lowdim.internal.ml.stage.NewParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of every stage that compares rows by their distance.
 *
 * @param <S> the stage
 */
public interface DistanceParams<S extends Params> extends Chained<S> {
  /**
   * {@code euclidean} (the default); {@code cosine}, which is one minus the cosine of the angle,
   * with a row of zeros at 1 from the rest; or {@code dot}, which is minus the inner product.
   */
  default Param<String> metric() {
    return NewParam.metric(this);
  }

  default String getMetric() {
    return getOrDefault(metric());
  }

  /** Sets {@link #metric()}. */
  default S setMetric(String value) {
    return with(metric(), value);
  }

  /**
   * The megabytes up to which the fitted rows are broadcast. Above it they stay distributed, with
   * the same answers. When it is not set it is 128, or an eighth of the driver's or an executor's
   * heap if that is less.
   */
  default IntParam broadcastLimit() {
    return withDefault(
        128,
        atLeast(this, "broadcastLimit", "megabytes up to which the fitted rows are broadcast", 0));
  }

  default int getBroadcastLimit() {
    return (Integer) getOrDefault(broadcastLimit());
  }

  /** Sets {@link #broadcastLimit()}. */
  default S setBroadcastLimit(int value) {
    return with(broadcastLimit(), value);
  }

  /**
   * The share of the true neighbours that a search must find. With it, a query is compared only
   * with the rows of a few cells. Without it, or where cells would gain nothing, the search is
   * exact.
   */
  default DoubleParam targetRecall() {
    return NewParam.fraction(
        this, "targetRecall", "share of the true neighbours that a search must find", true);
  }

  /** It is 1 when it is not set. */
  default double getTargetRecall() {
    return isDefined(targetRecall()) ? (Double) getOrDefault(targetRecall()) : 1;
  }

  /** Sets {@link #targetRecall()}. */
  default S setTargetRecall(double value) {
    return with(targetRecall(), value);
  }
}
