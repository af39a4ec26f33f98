package lowdim.internal.ml.search;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.ml.stage.Seeded;
import org.apache.commons.lang3.math.NumberUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * Checks {@link SearchParams} and derives settings from them. These methods are kept out of that
 * interface so that they do not become part of the public stages.
 */
public final class SearchSettings {
  /** The driver holds the rows, their serialized form and the screens at once. */
  private static final int HEAP_SHARE = 8;

  /**
   * The local property of Spark by which a test makes a small table behave like one that is so many
   * times as large.
   */
  public static final String MAGNIFICATION = "lowdim.search.magnification";

  private SearchSettings() {}

  /** What the size of a block is divided by, and the cost of a pair multiplied by. */
  static int magnification(SparkContext context) {
    return NumberUtils.toInt(context.getLocalProperty(MAGNIFICATION), 1);
  }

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

  /** Refuses Params that do not go together. */
  public static void requireOneKind(SearchParams<?> stage) {
    boolean codes = stage.isDefined(stage.quantizer());
    if (codes && stage.isDefined(stage.projection())) {
      throw new BadInputException(
          "quantizer searches stored codes, and projection makes a shortlist from the rows. Set only one of them.");
    }
    for (String other :
        codes ? List.of("outerRadius") : List.of("projection", "numCandidates", "outerRadius")) {
      if (stage.isDefined(stage.targetRecall())
          && stage.hasParam(other)
          && stage.isDefined(stage.getParam(other))) {
        throw BadInputException.of(
            "With targetRecall, lowdim chooses the search itself, so it takes no %s. Set only one of them.",
            other);
      }
    }
  }

  /** Refuses the metric under which a row need not be near itself. */
  public static void requireDistance(String metric, String purpose) {
    if (Metric.of(metric) == Metric.DOT) {
      throw BadInputException.of(
          "%s needs a distance, and the metric dot is none: a long row has a large product with rows that are nothing like it. Use euclidean or cosine.",
          purpose);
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
