package lowdim.internal.ml.spark;

import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.util.LongAccumulator;

/** Names the Spark stages of a piece of work, for Spark's UI and for the job's progress lines. */
public final class Phase {
  public static final String PREFIX = "lowdim: ";

  /** A stage is named after the call site at which its last RDD was made. */
  private static final String CALL_SITE = "callSite.short";

  /** The name of the counters that {@link #queries} makes. */
  public static final String QUERIES = PREFIX + "queries done";

  private Phase() {}

  /** For tasks that are too few and long to show progress by their number. */
  public static LongAccumulator queries(SparkContext context) {
    return context.longAccumulator(QUERIES);
  }

  public static <T> T named(SparkContext context, String name, Supplier<T> work) {
    String before = context.getLocalProperty(CALL_SITE);
    context.setLocalProperty(CALL_SITE, PREFIX + name);
    try {
      return work.get();
    } finally {
      context.setLocalProperty(CALL_SITE, before);
    }
  }
}
