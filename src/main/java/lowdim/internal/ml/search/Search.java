package lowdim.internal.ml.search;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A way to find the nearest rows of a table. */
public interface Search {
  /** The rows in their order, with one more column that is made from their k nearest. */
  Dataset<Row> append(Dataset<?> rows, int k, NearestColumn column);
}
