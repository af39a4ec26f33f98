package lowdim.internal.search;

import lowdim.internal.BadInputException;
import lowdim.internal.Choices;
import lowdim.internal.search.core.Metric;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;

/** What follows from {@link SearchParams}, kept apart so that it is no method of a public stage. */
public final class SearchSettings {
  /** The driver holds the rows, their serialized form and the screens at once. */
  private static final int HEAP_SHARE = 8;

  private SearchSettings() {}

  public static long broadcastBytes(SearchParams<?> stage, SparkSession spark) {
    long limit = (long) stage.getBroadcastLimit() << 20;
    if (stage.isSet(stage.broadcastLimit())) {
      return limit;
    }
    SparkContext context = spark.sparkContext();
    long heap = Runtime.getRuntime().maxMemory();
    if (!context.isLocal()) {
      heap = Math.min(heap, (long) context.executorMemory() << 20);
    }
    return Math.min(limit, heap / HEAP_SHARE);
  }

  /** Refuses to search codes under another metric than they were made for. */
  static void requireMetric(Metric ofCodes, Metric ofSearch) {
    if (ofCodes != ofSearch) {
      throw BadInputException.of(
          "The quantizer's metric is %s, and that of the search is %s. Set both to the one you want, and make the codes again if the quantizer's changes.",
          Choices.label(ofCodes), Choices.label(ofSearch));
    }
  }
}
