package lowdim.api;

import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Any fitted model of lowdim. */
public interface FittedModel extends MLWritable {
  /** The rows with the model's output columns added. */
  Dataset<Row> transform(Dataset<?> rows);

  /**
   * Frees this model's broadcasts and cached rows now instead of when it is garbage. Neither the
   * model, its copies, nor DataFrames made by them may be used afterwards.
   */
  void release();
}
