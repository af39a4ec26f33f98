package lowdim.internal.ml.stage;

import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of a stage that compares a column with its compressed form.
 *
 * @param <S> the stage
 */
public interface ComparisonParams<S extends Params> extends Chained<S>, Seeded {
  /** The vectors before compression. The default is {@code features}. */
  default Param<String> originalCol() {
    return withDefault(
        "features", column(this, "originalCol", "column of the vectors before compression"));
  }

  default String getOriginalCol() {
    return getOrDefault(originalCol());
  }

  /** Sets {@link #originalCol()}. */
  default S setOriginalCol(String value) {
    return with(originalCol(), value);
  }

  /** The vectors after compression. The default is {@code projected}. */
  default Param<String> compressedCol() {
    return withDefault(
        "projected", column(this, "compressedCol", "column of the vectors after compression"));
  }

  default String getCompressedCol() {
    return getOrDefault(compressedCol());
  }

  /** Sets {@link #compressedCol()}. */
  default S setCompressedCol(String value) {
    return with(compressedCol(), value);
  }
}
