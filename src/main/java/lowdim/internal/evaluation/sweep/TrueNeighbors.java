package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import org.apache.commons.collections4.CollectionUtils;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/**
 * The nearest training rows of one fold's test rows without compression, against which recall is
 * measured. Where several rows tie for the last places, as among counts or binary features, any of
 * them will do.
 */
final class TrueNeighbors {

  /** Distances this near are equal but for rounding. */
  private static final double TIE = 1e-9;

  /** The same near 0, between rows of length 1. */
  private static final double TIE_OF_UNIT_ROWS = 1e-12;

  private final Holdout fold;
  private final Metric metric;
  private final int count;

  /** By a test row's id, the tags of its neighbours, less those that tie for the last place. */
  private final Map<Long, List<Long>> certain = new HashMap<>();

  /** For the test rows with such a tie, its distance. */
  private final HashMap<Long, Double> ties = new HashMap<>();

  /** Each list is nearest first, and has a row more than the count if there is one. */
  TrueNeighbors(Holdout fold, Metric metric, int count, Map<Long, List<Nearest.Neighbor>> lists) {
    this.fold = fold;
    this.metric = metric;
    this.count = count;
    lists.forEach(
        (id, list) -> {
          Stream<Nearest.Neighbor> sure = list.stream().limit(count);
          if (list.size() > count
              && isTie(metric, list.get(count).length(), list.get(count - 1).length())) {
            double last = list.get(count - 1).length();
            ties.put(id, last);
            sure = sure.filter(it -> !isTie(metric, it.length(), last));
          }
          certain.put(id, sure.map(it -> (Long) it.tag()).toList());
        });
  }

  private static boolean isTie(Metric metric, double length, double last) {
    return Math.abs(length - last)
        <= TIE * Math.abs(last) + (metric == Metric.COSINE ? TIE_OF_UNIT_ROWS : 0);
  }

  /**
   * For each test row, the share of its neighbours among the first so many rows that a search
   * found. Re-ranking those would find just these.
   */
  Map<Long, Double> recalls(
      Map<Long, List<Nearest.Neighbor>> lists, int depth, Resources resources) {
    Map<Long, List<Long>> found = new HashMap<>();
    lists.forEach(
        (id, list) ->
            found.put(id, list.stream().limit(depth).map(it -> (Long) it.tag()).toList()));
    Set<List<Long>> tied = ties.isEmpty() ? Set.of() : tiedAmong(found, resources);
    Map<Long, Double> recalls = new HashMap<>();
    found.forEach(
        (id, tags) -> {
          List<Long> sure = certain.get(id);
          int wanted = Math.min(count, tags.size());
          long lastPlaces =
              Math.min(
                  wanted - sure.size(),
                  tags.stream().filter(tag -> tied.contains(List.of(id, tag))).count());
          recalls.put(
              id, (double) (CollectionUtils.intersection(tags, sure).size() + lastPlaces) / wanted);
        });
    return recalls;
  }

  /** The pairs of a test row's id and a found row's tag that lie at the distance of its tie. */
  private Set<List<Long>> tiedAmong(Map<Long, List<Long>> found, Resources resources) {
    HashMap<Long, List<Long>> askedBy = new HashMap<>();
    ties.keySet()
        .forEach(
            id ->
                found
                    .getOrDefault(id, List.of())
                    .forEach(
                        tag -> askedBy.computeIfAbsent(tag, unused -> new ArrayList<>()).add(id)));
    Metric measure = metric;
    Broadcast<HashMap<Long, Double>> lengths = resources.broadcast(ties, fold.train());
    Broadcast<HashMap<Long, List<Long>>> asked = resources.broadcast(askedBy, fold.train());
    Map<Long, Point> points =
        fold.test()
            .filter(row -> lengths.value().containsKey(row.id))
            .mapToPair(row -> new Tuple2<>(row.id, measure.prepare(row.point).compact()))
            .collectAsMap();
    Broadcast<HashMap<Long, Point>> queries =
        resources.broadcast(new HashMap<>(points), fold.train());
    return fold
        .train()
        .filter(row -> asked.value().containsKey(Representation.tag(row)))
        .flatMap(
            row -> {
              long tag = Representation.tag(row);
              Point prepared = measure.prepare(row.point);
              return asked.value().get(tag).stream()
                  .filter(
                      id ->
                          isTie(
                              measure,
                              measure.length(prepared, queries.value().get(id)),
                              lengths.value().get(id)))
                  .map(id -> new long[] {id, tag})
                  .iterator();
            })
        .collect()
        .stream()
        .map(pair -> List.of(pair[0], pair[1]))
        .collect(Collectors.toSet());
  }
}
