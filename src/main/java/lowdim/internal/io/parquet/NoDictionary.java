package lowdim.internal.io.parquet;

import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.RuntimeConfig;
import org.apache.spark.sql.SparkSession;

/**
 * Turns off Parquet's dictionary encoding for the projected column. Spark's writer would otherwise
 * fill a dictionary for each file, only to discard it because no value repeats.
 */
public final class NoDictionary {
  private NoDictionary() {}

  /** Spares it that for the projected column. A session's setting reaches tables and Delta too. */
  public static void during(SparkSession spark, Runnable write) {
    RuntimeConfig settings = spark.conf();
    List<String> names =
        Stream.of(".list.element", ".values.list.element")
            .map(leaf -> "parquet.enable.dictionary#" + Columns.PROJECTED + leaf)
            .filter(name -> settings.getOption(name).isEmpty())
            .toList();
    names.forEach(name -> settings.set(name, false));
    try {
      write.run();
    } finally {
      names.forEach(settings::unset);
    }
  }
}
