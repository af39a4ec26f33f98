package lowdim.internal.io.scan;

import org.apache.spark.sql.Row;

/** The result of parsing one row of a file: accepted, or rejected with a reason. */
public sealed interface Parsed {
  /** The label if any, the kept columns, and then the features. */
  record Accepted(Row row) implements Parsed {}

  /**
   * An invalid row.
   *
   * @param line counted from 1 at the start of its split, or 0 where the row is a whole file
   * @param text the row as the file has it
   */
  record Rejected(long line, BadValue fault, String text) implements Parsed {}
}
