package lowdim.internal.ml.stage;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * Params whose setters return the stage's own type.
 *
 * @param <S> the stage
 */
public interface Chained<S extends Params> extends Params {
  /** Sets a Param and returns this stage. */
  @SuppressWarnings("unchecked")
  default <T> S with(Param<T> param, T value) {
    return (S) set(param, value);
  }
}
