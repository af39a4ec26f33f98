package lowdim.internal.io.output;

/**
 * What the user said about an output.
 *
 * @param format one of lowdim's formats or the name of a Spark data source; null goes by the path
 * @param guardFormulas whether CSV text that a spreadsheet would run gets a leading apostrophe
 */
public record WriteOptions(String format, boolean overwrite, boolean guardFormulas) {}
