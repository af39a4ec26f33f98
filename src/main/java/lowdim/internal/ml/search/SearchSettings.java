package lowdim.internal.ml.search;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.search.Metric;
import lowdim.internal.ml.stage.Seeded;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;

/** What follows from {@link SearchParams}, kept apart so that it is no method of a public stage. */
public final class SearchSettings {
  /** The driver holds the rows, their serialized form and the screens at once. */
  private static final int HEAP_SHARE = 8;

  private SearchSettings() {}

  public static long broadcastBytes(DistanceParams<?> stage, SparkSession spark) {
    long limit = (long) stage.getBroadcastLimit() << 20;
    if (stage.isSet(stage.broadcastLimit())) {
      return limit;
    }
    return Math.min(limit, smallestHeap(spark.sparkContext()) / HEAP_SHARE);
  }

  private static long smallestHeap(SparkContext context) {
    long heap = Runtime.getRuntime().maxMemory();
    return context.isLocal() ? heap : Math.min(heap, (long) context.executorMemory() << 20);
  }

  static long seed(DistanceParams<?> stage) {
    return stage instanceof Seeded seeded ? seeded.getSeed() : Seeded.DEFAULT_SEED;
  }

  /** Refuses a target recall beside a Param that asks for another kind of search. */
  public static void requireOneKind(SearchParams<?> stage) {
    for (String other : List.of("projection", "quantizer", "numCandidates", "outerRadius")) {
      if (stage.isDefined(stage.targetRecall())
          && stage.hasParam(other)
          && stage.isDefined(stage.getParam(other))) {
        throw BadInputException.of(
            "With targetRecall, lowdim chooses the search itself, so it takes no %s. Set only one of them.",
            other);
      }
    }
  }

  /** Refuses to search codes under another metric than they were made for. */
  public static void requireMetric(Metric ofCodes, Metric ofSearch) {
    if (ofCodes != ofSearch) {
      throw BadInputException.of(
          "The quantizer's metric is %s, and that of the search is %s. Set both to the one you want, and make the codes again if the quantizer's changes.",
          Choices.label(ofCodes), Choices.label(ofSearch));
    }
  }
}
