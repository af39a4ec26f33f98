package lowdim.internal.core.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * Finds all pairs of a query and a row within a radius. The pairs are produced lazily, for one
 * batch of queries and one shard at a time, so memory does not grow with their number.
 *
 * @param most the most rows that a query gets from each shard, nearest first
 */
public record RadiusSearch(Metric metric, double radius, int most) implements Serializable {
  /** Far above the rounding of a radius. The distance itself has the last word. */
  private static final double MARGIN = 1 + 1e-9;

  /** The most pairs that are compared, and so may be found, at once. */
  private static final long PAIRS = 3 << 20;

  private static final int MOST_QUERIES = 4096;

  /**
   * A pair that was found.
   *
   * @param row the tag of the row
   */
  public record Edge(Tagged<Point> query, Object row, double distance) {}

  public RadiusSearch(Metric metric, double radius) {
    this(metric, radius, Integer.MAX_VALUE);
  }

  /**
   * A search that finds each query's nearest row within the radius, and at most one more a shard.
   */
  public RadiusSearch nearestOnly() {
    return new RadiusSearch(metric, radius, 1);
  }

  public PointSpace space() {
    return new PointSpace(metric, metric.length(radius) * MARGIN);
  }

  /** Between rows that are at hand, in the order of the queries for each shard. */
  public Iterator<Edge> pairs(List<Tagged<Point>> queries, List<Tagged<Point>> rows) {
    return pairs(space().prepare(queries), Shard.of(rows, space()).iterator());
  }

  public Iterator<Edge> pairs(List<Tagged<Point>> prepared, Iterator<Shard> shards) {
    return Lazily.flatten(shards, shard -> pairs(prepared, Shard.FOREIGN, shard));
  }

  /** The ordinal is as {@link Shard#search} takes it. */
  Iterator<Edge> pairs(List<Tagged<Point>> prepared, int ordinal, Shard shard) {
    return Lazily.flatten(
        new Blocks<>(
            IntStream.range(0, prepared.size()).iterator(),
            MOST_QUERIES,
            PAIRS,
            q -> shard.rowsFor(prepared.get(q))),
        places -> {
          List<Tagged<Point>> band = prepared.subList(places.get(0), places.get(0) + places.size());
          Nearest[] lists = Nearest.array(band.size(), most, space().reach());
          shard.search(band, ordinal + places.get(0), lists, null);
          return Lazily.flatten(
              IntStream.range(0, lists.length).iterator(), q -> edges(band.get(q), lists[q]));
        });
  }

  private Iterator<Edge> edges(Tagged<Point> query, Nearest list) {
    boolean ofZeros = metric.isDirectionless(query.row());
    return list.sorted().stream()
        .map(found -> new Edge(query, found.tag(), found.distance(metric, ofZeros)))
        .filter(edge -> edge.distance <= radius)
        .iterator();
  }
}
