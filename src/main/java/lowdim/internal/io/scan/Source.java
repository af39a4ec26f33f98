package lowdim.internal.io.scan;

import java.util.List;
import lowdim.internal.io.files.DataFile;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** An opened input, whether lowdim parses it or Spark does. */
public interface Source {
  record Counts(long accepted, long rejected) {}

  String description();

  Layout layout();

  /**
   * The label column if the layout names one, and then the kept columns. One more than the roles
   * have holds each whole row.
   */
  List<String> carried();

  Roles roles();

  /** Whether the features are stored as floats of at most 32 bits. */
  boolean isSinglePrecision();

  /** Whether any row is valid. It reads only as far as the first. */
  default boolean hasRows() {
    return !rows().isEmpty();
  }

  /** The valid rows: the carried columns and then the features, under any names, in any order. */
  Dataset<Row> rows();

  /**
   * The same in the order of the input.
   *
   * @param atAnyCost whether that is worth the sorting of a very large input
   */
  default Dataset<Row> rowsInOrder(boolean atAnyCost) {
    return rows();
  }

  /** Every file that is read, where lowdim chose them. */
  List<DataFile> files();

  /**
   * The rows in order with one more column, each row's position among valid and invalid rows alike.
   */
  Dataset<Row> numberedRows();

  /**
   * The name of each feature, also where the file gave none, or nothing if they are whole vectors.
   */
  default List<String> featureColumns() {
    return layout().featureNames();
  }

  /** Some of the rows that the jobs so far have read. */
  RowReservoir seen();

  Counts counts();

  /** File, line, reason and text of each invalid row. */
  JavaRDD<String[]> rejected();
}
