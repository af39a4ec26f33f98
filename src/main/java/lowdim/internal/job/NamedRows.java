package lowdim.internal.job;

import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.Input;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * An input whose rows have ids.
 *
 * @param id a carried column that names the rows, or null for their position
 */
record NamedRows(Input input, String id) {
  /** The input's rows in order. With positions, they have one more column. */
  Dataset<Row> rows() {
    return id == null ? input.rowsWithPositions(column()) : input.rowsInOrder(true);
  }

  /** The ids of {@link #rows}, as numbers if they are such. It may cost a scan. */
  Column sortable() {
    return id == null ? Columns.named(column()) : input.sortable(column());
  }

  /** Gives a column of such ids their type in the input. */
  Dataset<Row> asWritten(Dataset<Row> result, String name) {
    return id == null
        ? result
        : result.withColumn(
            name, functions.col(name).cast(input.rows().schema().apply(column()).dataType()));
  }

  String column() {
    return id == null
        ? Columns.unused(input.rows().schema(), "position")
        : input
            .idCol()
            .orElseThrow(
                () -> BadInputException.of("--id takes the name of one column, not '%s'.", id));
  }
}
