package lowdim.internal.io.table;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What the catalog says of a table.
 *
 * @param values by the names that {@code DESCRIBE TABLE EXTENDED} shows
 */
public record TableDetails(Map<String, String> values, List<String> partitionColumns) {
  public static TableDetails of(SparkSession spark, String table) {
    List<Row> lines = spark.sql("DESCRIBE TABLE EXTENDED " + table).collectAsList();
    Map<String, String> values = new HashMap<>();
    lines.forEach(line -> values.put(line.getString(0), line.getString(1)));
    List<String> partitionColumns =
        lines.stream()
            .map(line -> line.getString(0))
            .dropWhile(name -> !name.equals("# Partition Information"))
            .skip(2)
            .takeWhile(name -> !name.isEmpty())
            .toList();
    return new TableDetails(values, partitionColumns);
  }

  /** In lower case, and empty for a view. */
  public String provider() {
    return values.getOrDefault("Provider", "").toLowerCase(Locale.ROOT);
  }
}
