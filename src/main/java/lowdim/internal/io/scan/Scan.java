package lowdim.internal.io.scan;

import java.util.List;
import org.apache.spark.sql.types.StructField;

/**
 * A plan to read files with one of lowdim's own parsers.
 *
 * @param description the format and what was guessed about it
 * @param carried the label column if the layout names one, and then the kept columns
 */
public record Scan(
    String description,
    Roles roles,
    Layout layout,
    List<StructField> carried,
    Readers readers,
    List<Split[]> partitions,
    boolean singlePrecision) {
  /** For a format that has no 32-bit floats. */
  public Scan(
      String description,
      Roles roles,
      Layout layout,
      List<StructField> carried,
      Readers readers,
      List<Split[]> partitions) {
    this(description, roles, layout, carried, readers, partitions, false);
  }
}
