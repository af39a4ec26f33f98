package lowdim.internal.core.search;

import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;

/** Gives true distances, to the dense or sparse rows that a {@link Screen} lets through. */
final class PointScorer implements Scorer {
  static final int BAND = 96;

  private final Point[] rows;
  private final Screen screen;

  PointScorer(VectorOps ops, Point[] rows) {
    this.rows = rows;
    screen = areSparse(rows) ? new SparseScreen(rows) : new DenseScreen(ops, rows);
  }

  static boolean areSparse(Point[] rows) {
    return PointSpace.isSparse(
        Arrays.stream(rows).mapToInt(row -> row.values().length).average().orElse(0),
        rows[0].size());
  }

  @Override
  public int band() {
    return BAND;
  }

  @Override
  public void score(Point[] queries, Nearest[] lists, Sink sink) {
    int[][] contenders = screen.contenders(queries, lists);
    for (int q = 0; q < queries.length; q++) {
      int[] chosen = contenders[q];
      double[] squares = ExactDistances.from(queries[q], rows, chosen);
      for (int i = 0; i < chosen.length; i++) {
        sink.offer(q, chosen[i], queries[q].distance(rows[chosen[i]], squares[i]), squares[i]);
      }
    }
  }
}
