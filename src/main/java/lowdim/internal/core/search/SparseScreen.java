package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * Bounds |x - y|^2 through |x|^2 + |y|^2 - 2 x.y, by an inverted index. Neither its size nor the
 * cost of a query depends on the width.
 */
final class SparseScreen implements Screen {
  /** Covers every product that is too small for a double, and every subnormal distance. */
  private static final double UNDERFLOW = 1e-60;

  private final double scale;
  private final double[] norms;
  private final int longestRow;

  /** The features in use, ascending. Feature f has the entries from starts[f] to starts[f + 1]. */
  private final int[] features;

  private final int[] starts;
  private final int[] entryRows;
  private final double[] entryValues;

  SparseScreen(Point[] rows) {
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
  public int[][] contenders(Point[] queries, Nearest[] lists) {
    int[][] contenders = new int[queries.length][];
    double[] dots = new double[norms.length];
    for (int q = 0; q < queries.length; q++) {
      multiply(queries[q], dots);
      contenders[q] = scan(queries[q], dots, lists[q]);
    }
    return contenders;
  }

  private void multiply(Point query, double[] dots) {
    Arrays.fill(dots, 0);
    for (int p = 0; p < query.values().length; p++) {
      double value = query.values()[p] * scale;
      int f = value == 0 ? -1 : Arrays.binarySearch(features, query.index(p));
      if (f >= 0) {
        for (int e = starts[f]; e < starts[f + 1]; e++) {
          dots[entryRows[e]] += value * entryValues[e];
        }
      }
    }
  }

  private int[] scan(Point query, double[] dots, Nearest list) {
    // With m entries in the two rows, this formula and the exact distance are each off by at most
    // 2 (m + 3) 2^-53 (|x|^2 + |y|^2). The slack is twice their sum.
    double slack = (query.values().length + longestRow + 3.0) * 0x1p-50;
    double queryNorm = norm(query);
    Candidates contenders = new Candidates(list.k(), list.squaredLimit(scale));
    double limit = contenders.limit();
    for (int t = 0; t < dots.length; t++) {
      double both = queryNorm + norms[t];
      double estimate = both - 2 * dots[t];
      double error = slack * both + UNDERFLOW;
      if (both == Double.POSITIVE_INFINITY) {
        contenders.add(t, 0, both);
      } else if (estimate - error <= limit) {
        contenders.add(t, estimate - error, estimate + error);
        limit = contenders.limit();
      }
    }
    return contenders.rows();
  }
}
