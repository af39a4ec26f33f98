package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.ListUtils;

/**
 * A tile of a self-join, in which each pair is compared once: two blocks of a table's rows, or one
 * block with itself.
 */
public final class Triangle {
  private final PointSpace space;
  private final List<Tagged<Point>> rows;

  /** The other block, or else the same. */
  private final List<Tagged<Point>> visitors;

  private final boolean alone;

  /** The rows are prepared, and the other block may be null. */
  public Triangle(PointSpace space, List<Tagged<Point>> rows, List<Tagged<Point>> other) {
    this.space = space;
    this.rows = Shard.sorted(rows);
    alone = other == null;
    visitors = alone ? this.rows : other;
  }

  /** For each row, its k nearest in the other block, or in its own with itself among them. */
  public List<Tagged<Nearest>> nearest(int k) {
    Nearest[] own = Nearest.array(rows.size(), k, Double.POSITIVE_INFINITY);
    Nearest[] theirs = alone ? own : Nearest.array(visitors.size(), k, Double.POSITIVE_INFINITY);
    for (int r = 0; alone && r < own.length; r++) {
      Point row = rows.get(r).row();
      double squared = space.metric() == Metric.DOT ? Metric.DOT.squared(row, row) : 0;
      own[r].offer(rows.get(r).tag(), squared, squared);
    }
    for (int from = 0; from < own.length; from += space.shardRows()) {
      shard(from).search(visitors, ordinal(from), theirs, Arrays.copyOfRange(own, from, end(from)));
    }
    return ListUtils.union(
        Tagged.with(rows, own), alone ? List.of() : Tagged.with(visitors, theirs));
  }

  /** Each pair of two rows within the radius, in one of its directions. */
  public Iterator<RadiusSearch.Edge> pairs(RadiusSearch search) {
    return Lazily.flatten(
        IntStream.iterate(0, from -> from < rows.size(), this::end).iterator(),
        from ->
            search.pairs(
                alone ? rows.subList(0, end(from)) : visitors, ordinal(from), shard(from)));
  }

  private int ordinal(int from) {
    return alone ? -from : Shard.FOREIGN;
  }

  private int end(int from) {
    return Math.min(rows.size(), from + space.shardRows());
  }

  private Shard shard(int from) {
    return new Shard(
        rows.subList(from, end(from)),
        (points, segments) ->
            new PointScorer(VectorOps.active(), space, points.toArray(Point[]::new), segments));
  }
}
