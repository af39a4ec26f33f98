package lowdim.internal.io.parquet;

import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.RuntimeConfig;
import org.apache.spark.sql.SparkSession;

/** Spark's Parquet writer fills a dictionary for each file, and gives it up if no value repeats. */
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
