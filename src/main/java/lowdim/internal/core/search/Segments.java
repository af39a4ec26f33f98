package lowdim.internal.core.search;

import java.util.List;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;

/** Tagged rows in segments, of which each query searches only some. That search is exact. */
public interface Segments {
  /** No segment is empty. */
  static Segments of(List<List<Tagged<Point>>> segments, Metric metric) {
    Point[] rows = segments.stream().flatMap(List::stream).map(Tagged::row).toArray(Point[]::new);
    if (rows.length > 0 && !PointScorer.areSparse(rows)) {
      return new DenseSegments(segments, metric);
    }
    List<List<Shard>> shards = shards(segments, metric);
    return (queries, lists, visits) ->
        visits.forEach(
            visit -> {
              Point[] some = visit.queries().stream().map(q -> queries[q]).toArray(Point[]::new);
              Nearest[] theirs =
                  visit.queries().stream().map(q -> lists[q]).toArray(Nearest[]::new);
              shards.get(visit.segment()).forEach(shard -> shard.search(some, theirs));
            });
  }

  /** Those of each segment. */
  static List<List<Shard>> shards(List<List<Tagged<Point>>> segments, Metric metric) {
    return segments.stream()
        .map(rows -> IteratorUtils.toList(Shard.cut(rows.iterator(), new PointSpace(metric))))
        .toList();
  }

  /** A segment, and the places of some queries that search it. */
  record Visit(int segment, List<Integer> queries) {}

  /** Offers each prepared query's list the rows that can enter it. */
  void search(Point[] queries, Nearest[] lists, List<Visit> visits);
}
