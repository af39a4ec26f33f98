package lowdim.internal.core.search;

import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/** Computes exact distances to the dense or sparse rows that a {@link Screen} has not ruled out. */
final class PointScorer implements Scorer {
  /** A dense screen holds this many floats of its queries at once. */
  private static final int QUERY_VALUES = 1 << 24;

  private final Metric metric;
  private final Point[] rows;
  private final Screen screen;

  /** The rows are prepared, and the rest is as in {@link Space#scorer}. */
  PointScorer(VectorOps ops, Space<Point> space, Point[] rows, int[] segments) {
    this.rows = rows;
    metric = space.metric();
    double stored = Arrays.stream(rows).mapToInt(row -> row.values().length).average().orElse(0);
    screen =
        PointSpace.isSparse(stored, rows[0].size())
            ? new SparseScreen(metric, rows)
            : new DenseScreen(
                ops, metric, rows, segments, PartialDistances.features(rows, space.reach()));
  }

  @Override
  public int batch(boolean scattered) {
    return screen instanceof DenseScreen
        ? Math.max(1, QUERY_VALUES / rows[0].size())
        : Integer.MAX_VALUE;
  }

  @Override
  public void score(Point[] queries, int[][] ranges, Nearest[] lists, Sink sink) {
    score(queries, ranges, lists, sink, null);
  }

  /**
   * The same, from which the rows' own lists gain too. The last sink hears of a row and then a
   * query.
   */
  void scoreBoth(
      Point[] queries, int[][] ranges, Nearest[] lists, Sink sink, Nearest[] own, Sink back) {
    Candidates[] mirror = contenders(rows, queries, own, back);
    score(queries, ranges, lists, sink, mirror);
    Arrays.stream(mirror).forEach(Candidates::settle);
  }

  private void score(
      Point[] queries, int[][] ranges, Nearest[] lists, Sink sink, Candidates[] mirror) {
    Candidates[] contenders = contenders(queries, rows, lists, sink);
    screen.screen(queries, ranges, contenders, mirror);
    Arrays.stream(contenders).forEach(Candidates::settle);
  }

  private Candidates[] contenders(Point[] from, Point[] to, Nearest[] lists, Sink sink) {
    ExactDistances exact = new ExactDistances(metric);
    Candidates[] all = new Candidates[from.length];
    Arrays.setAll(
        all,
        q ->
            new Candidates(
                lists[q],
                metric,
                screen.scale(),
                chosen ->
                    exact.from(
                        from[q],
                        to,
                        chosen,
                        (r, length, squared) -> sink.offer(q, r, length, squared))));
    return all;
  }
}
