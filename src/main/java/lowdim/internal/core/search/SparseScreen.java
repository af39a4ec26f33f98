package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;

/**
 * Bounds |x - y|^2 through |x|^2 + |y|^2 - 2 x.y, by an inverted index. Neither its size nor the
 * cost of a query depends on the width.
 */
final class SparseScreen implements Screen {
  /** Covers every product that is too small for a double, and every subnormal distance. */
  private static final double UNDERFLOW = 1e-60;

  private final Metric metric;
  private final double scale;
  private final double[] norms;
  private final int longestRow;

  /** The features in use, ascending. Feature f has the entries from starts[f] to starts[f + 1]. */
  private final int[] features;

  private final int[] starts;
  private final int[] entryRows;
  private final double[] entryValues;

  SparseScreen(Metric metric, Point[] rows) {
    this.metric = metric;
    scale = Screen.scale(Arrays.stream(rows).mapToDouble(SparseScreen::largest));
    norms = Arrays.stream(rows).mapToDouble(this::norm).toArray();
    longestRow = Arrays.stream(rows).mapToInt(row -> row.values().length).max().orElse(0);
    int entries = Arrays.stream(rows).mapToInt(row -> row.values().length).sum();
    long[] order = new long[entries];
    int[] owners = new int[entries];
    double[] values = new double[entries];
    for (int r = 0, e = 0; r < rows.length; r++) {
      for (int p = 0; p < rows[r].values().length; p++, e++) {
        order[e] = ((long) rows[r].index(p) << 32) | e;
        owners[e] = r;
        values[e] = rows[r].values()[p] * scale;
      }
    }
    Arrays.sort(order);
    entryRows = Arrays.stream(order).mapToInt(entry -> owners[(int) entry]).toArray();
    entryValues = Arrays.stream(order).mapToDouble(entry -> values[(int) entry]).toArray();
    starts =
        IntStream.rangeClosed(0, entries)
            .filter(e -> e == 0 || e == entries || order[e] >>> 32 != order[e - 1] >>> 32)
            .toArray();
    features =
        Arrays.stream(starts, 0, starts.length - 1).map(e -> (int) (order[e] >>> 32)).toArray();
  }

  private static double largest(Point row) {
    return Arrays.stream(row.values()).map(Math::abs).max().orElse(0);
  }

  private double norm(Point row) {
    double[] scaled = row.values().clone();
    Matrices.scale(scaled, scale);
    return Matrices.dot(scaled, scaled);
  }

  @Override
  public double scale() {
    return scale;
  }

  @Override
  public void screen(
      Point[] queries, int[][] ranges, Candidates[] contenders, Candidates[] mirror) {
    double[] dots = new double[norms.length];
    double floor = UNDERFLOW + Screen.vanishing(metric, scale);
    for (int q = 0; q < queries.length; q++) {
      Point query = queries[q];
      int[] own = new int[query.values().length];
      Arrays.setAll(
          own, p -> query.values()[p] == 0 ? -1 : Arrays.binarySearch(features, query.index(p)));
      // With m entries in the two rows, this formula and the exact distance are each off by at most
      // 2 (m + 3) 2^-53 (|x|^2 + |y|^2). The slack is twice their sum.
      double slack = (own.length + longestRow + 3.0) * 0x1p-50;
      double queryNorm = norm(query);
      for (int i = 0; i < ranges[q].length; i += 2) {
        multiply(query, own, ranges[q][i], ranges[q][i + 1], dots);
        for (int t = ranges[q][i]; t < ranges[q][i + 1]; t++) {
          double both = queryNorm + norms[t];
          boolean known = both < Double.POSITIVE_INFINITY;
          double estimate = known ? (metric == Metric.DOT ? 0 : both) - 2 * dots[t] : 0;
          double error = slack * both + floor;
          if (estimate - error <= contenders[q].limit()) {
            contenders[q].add(t, estimate - error, estimate + error);
          }
          if (mirror != null && estimate - error <= mirror[t].limit()) {
            mirror[t].add(q, estimate - error, estimate + error);
          }
        }
      }
    }
  }

  /**
   * With the rows of a range. {@code own} has the place in the index of each of the query's
   * entries.
   */
  private void multiply(Point query, int[] own, int from, int to, double[] dots) {
    Arrays.fill(dots, from, to, 0);
    for (int p = 0; p < own.length; p++) {
      if (own[p] >= 0) {
        double value = query.values()[p] * scale;
        int end = entry(own[p], to);
        for (int e = entry(own[p], from); e < end; e++) {
          dots[entryRows[e]] += value * entryValues[e];
        }
      }
    }
  }

  /** The first entry of a feature that belongs to this row or a later one. */
  private int entry(int feature, int row) {
    int found = Arrays.binarySearch(entryRows, starts[feature], starts[feature + 1], row);
    return found < 0 ? -found - 1 : found;
  }
}
