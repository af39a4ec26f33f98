package lowdim.internal.io.output;

import java.util.List;

/**
 * What the user said about an output.
 *
 * @param format one of lowdim's formats or the name of a Spark data source; null goes by the path
 * @param guardFormulas whether CSV text that a spreadsheet would run gets a leading apostrophe
 * @param append whether the rows are added to those of an output that exists
 * @param partitionBy the columns by whose values the rows go into folders
 */
public record WriteOptions(
    String format,
    boolean overwrite,
    boolean guardFormulas,
    boolean append,
    List<String> partitionBy) {
  /** For an output that is written whole, without partitions. */
  public WriteOptions(String format, boolean overwrite, boolean guardFormulas) {
    this(format, overwrite, guardFormulas, false, List.of());
  }
}
