package lowdim.internal.ml.search;

import static lowdim.internal.ml.stage.NewParam.optionalColumn;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.ml.stage.Chained;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Param {@code withinCol}, by which a stage compares only rows that share a value.
 *
 * @param <S> the stage
 */
public interface WithinParams<S extends Params> extends Chained<S> {
  /**
   * Only rows that share the value of this column, such as a tenant, are compared. The default is
   * the empty name, for none. The column holds numbers, dates, booleans or text, and no null.
   */
  default Param<String> withinCol() {
    return withDefault(
        "",
        optionalColumn(this, "withinCol", "column whose value two rows must share to be compared"));
  }

  default String getWithinCol() {
    return getOrDefault(withinCol());
  }

  default S setWithinCol(String value) {
    return with(withinCol(), value);
  }
}
