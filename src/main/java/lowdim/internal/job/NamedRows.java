package lowdim.internal.job;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.Input;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.search.Ids;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;

/**
 * An input whose rows have ids.
 *
 * @param id a carried column that names the rows, or null for their position
 */
record NamedRows(Input input, String id) {
  /** What a job needs of the ids. */
  enum Use {
    /** They are not written, so positions do as well. */
    ORDER,
    /** They are written, and may repeat. */
    SHOW,
    /** They are written, and each stands for one row. */
    NAME
  }

  /** By the column of {@code --id}, or else the one called id, or else by position. */
  static NamedRows of(Input input, Use use) {
    String id = input.idCol().orElse(null);
    String fault = id == null ? null : fault(input.rows(), id, use);
    if (fault == null) {
      return new NamedRows(input, id);
    }
    String found = input.path() + ": the column " + Phrases.quoted(id) + " " + fault;
    if (use == Use.ORDER && !input.options().namesId()) {
      input.notice(found + ", so the rows are taken in their order.");
      return new NamedRows(input, null);
    }
    throw BadInputException.of(
        "%s, so it cannot name the rows. Give --id another column, or pass --id none to number them from 0.",
        found);
  }

  /** Null for none. */
  private static String fault(Dataset<Row> rows, String id, Use use) {
    DataType type = rows.schema().apply(id).dataType();
    if (!Ids.takes(type)) {
      return "has the type " + type.simpleString();
    }
    Dataset<Row> counts = rows.groupBy(Columns.named(id).as("id")).count();
    return counts
        .where(use == Use.SHOW ? "id IS NULL" : "id IS NULL OR count > 1")
        .orderBy("id")
        .takeAsList(1)
        .stream()
        .map(
            row ->
                row.isNullAt(0)
                    ? "is empty in " + Phrases.count(row.getLong(1), "row")
                    : Phrases.format(
                        "has %s in %,d rows",
                        Phrases.quoted(row.get(0).toString()), row.getLong(1)))
        .findFirst()
        .orElse(null);
  }

  /** The input's rows in order. With positions, they have one more column. */
  Dataset<Row> rows() {
    return id == null ? input.rowsWithPositions(column()) : input.rowsInOrder(true);
  }

  /** The ids of {@link #rows}, as numbers if they are such. It may cost a scan. */
  Column sortable() {
    return id == null ? Columns.named(column()) : input.sortable(id);
  }

  /** Gives a column of such ids their type in the input. */
  Dataset<Row> asWritten(Dataset<Row> result, String name) {
    return id == null
        ? result
        : result.withColumn(
            name, functions.col(name).cast(input.rows().schema().apply(id).dataType()));
  }

  /** The columns of {@code --keep}, but for the id, which every result has. */
  List<String> keptCols() {
    return input.askedCols().stream().filter(column -> !column.equals(id)).toList();
  }

  String column() {
    return id == null ? Columns.unused(input.rows().schema(), "position") : id;
  }
}
