package lowdim.internal.core.search;

import java.util.List;
import java.util.function.ToIntFunction;
import lowdim.internal.core.linalg.Metric;

/**
 * Counts the votes of a query's nearest neighbours for each class, either equally or weighted by
 * inverse distance.
 */
public final class Votes {
  private Votes() {}

  /** The votes for each of so many classes. The neighbours come nearest first. */
  public static double[] of(
      List<Nearest.Neighbor> neighbors,
      int classes,
      ToIntFunction<Object> classOfTag,
      Metric metric,
      boolean byDistance) {
    double[] votes = new double[classes];
    double nearest = neighbors.get(0).distance(metric, false);
    for (Nearest.Neighbor neighbor : neighbors) {
      double distance = neighbor.distance(metric, false);
      votes[classOfTag.applyAsInt(neighbor.tag())] +=
          byDistance && distance > 0 ? nearest / distance : 1;
    }
    return votes;
  }
}
