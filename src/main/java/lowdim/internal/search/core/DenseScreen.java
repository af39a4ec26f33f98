package lowdim.internal.search.core;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;

/**
 * Bounds |x - y|^2 through |x|^2 + |y|^2 - 2 x.y, by a matrix product in single precision.
 *
 * <p>Rows are centred, because the formula loses its precision far from the origin, and scaled by a
 * power of two into the range of a float. With u = 2^-24, rounding the inputs and summing d + 1
 * terms is off by at most about (2d + 6) u (|x|^2 + |y|^2); {@link #slack} has a quarter to spare.
 */
final class DenseScreen implements Screen {
  /** The scores of a band of queries against this many rows stay in the second-level cache. */
  private static final int CHUNK = 512;

  private static final int ROWS_FOR_CENTRE = 9;

  /** Beyond this, d u is no longer small and the bound does not hold. */
  private static final int MAX_WIDTH = 1 << 20;

  /** Beyond this squared length of a scaled row or query, a score may overflow. */
  private static final double MAX_NORM = 1e36;

  /** Covers every product that is too small for a float. */
  private static final double UNDERFLOW = 1e-30;

  private final VectorOps ops;
  private final double[] centre;
  private final double scale;
  private final double slack;
  private final boolean usable;
  private final double[] norms;
  private final List<VectorOps.Product<float[]>> chunks = new ArrayList<>();

  DenseScreen(VectorOps ops, Point[] rows) {
    this.ops = ops;
    centre = centre(rows);
    scale = Screen.scale(Arrays.stream(rows).mapToDouble(this::offCentre));
    slack = 2.5 * (centre.length + 8) * 0x1p-24;
    usable = centre.length <= MAX_WIDTH;
    norms = new double[rows.length];
    for (int first = 0; usable && first < rows.length; first += CHUNK) {
      chunks.add(ops.product(weights(rows, first, Math.min(CHUNK, rows.length - first))));
    }
  }

  /** The median of a few rows, which an outlier cannot drag away from the others. */
  private static double[] centre(Point[] rows) {
    double[][] sample = new double[ROWS_FOR_CENTRE][];
    Arrays.setAll(sample, i -> rows[i * rows.length / ROWS_FOR_CENTRE].toArray());
    double[] centre = new double[rows[0].size()];
    double[] column = new double[ROWS_FOR_CENTRE];
    for (int j = 0; j < centre.length; j++) {
      for (int i = 0; i < ROWS_FOR_CENTRE; i++) {
        column[i] = sample[i][j];
      }
      Arrays.sort(column);
      centre[j] = column[ROWS_FOR_CENTRE / 2];
    }
    return centre;
  }

  private double offCentre(Point row) {
    double[] values = row.toArray();
    double widest = 0;
    for (int j = 0; j < values.length; j++) {
      widest = Math.max(widest, Math.abs(values[j] - centre[j]));
    }
    return widest;
  }

  /** A column for each row y: -2y and then |y|^2 less its slack, which meets a 1 in the query. */
  private float[][] weights(Point[] rows, int first, int count) {
    float[][] weights = new float[centre.length + 1][count];
    float[] scaled = new float[centre.length];
    for (int t = 0; t < count; t++) {
      norms[first + t] = scale(rows[first + t], scaled);
      if (norms[first + t] > MAX_NORM) {
        // No float holds this row, so it passes every limit and gets its exact distance.
        weights[centre.length][t] = Float.NEGATIVE_INFINITY;
        continue;
      }
      for (int j = 0; j < scaled.length; j++) {
        weights[j][t] = -2 * scaled[j];
      }
      weights[centre.length][t] = (float) (norms[first + t] * (1 - slack));
    }
    return weights;
  }

  /** Writes the centred and scaled row, and returns its squared length. */
  private double scale(Point row, float[] target) {
    double[] values = row.toArray();
    double norm = 0;
    for (int j = 0; j < values.length; j++) {
      double value = (values[j] - centre[j]) * scale;
      target[j] = (float) value;
      norm += value * value;
    }
    return norm;
  }

  @Override
  public int[][] contenders(Point[] queries, Nearest[] lists) {
    float[][] scaled = new float[queries.length][centre.length + 1];
    double[] queryNorms = new double[queries.length];
    Contenders[] contenders = new Contenders[queries.length];
    for (int q = 0; q < queries.length; q++) {
      queryNorms[q] = scale(queries[q], scaled[q]);
      scaled[q][centre.length] = 1;
      if (usable && queryNorms[q] <= MAX_NORM) {
        contenders[q] = new Contenders(lists[q].k(), lists[q].squaredLimit(scale));
      }
    }
    float[][] scores = {{}};
    for (int c = 0; c < chunks.size(); c++) {
      int count = Math.min(CHUNK, norms.length - c * CHUNK);
      if (scores[0].length != count) {
        scores = new float[queries.length][count];
      }
      chunks.get(c).addTo(scaled, 0, scores);
      for (int q = 0; q < queries.length; q++) {
        if (contenders[q] != null) {
          scan(scores[q], c * CHUNK, queryNorms[q], contenders[q]);
        }
        Arrays.fill(scores[q], 0);
      }
    }
    return Arrays.stream(contenders)
        .map(some -> some == null ? IntStream.range(0, norms.length).toArray() : some.rows())
        .toArray(int[][]::new);
  }

  private void scan(float[] scores, int first, double queryNorm, Contenders contenders) {
    double offset = queryNorm * (1 - slack) - UNDERFLOW;
    for (int t = 0; ; t++) {
      t = ops.nextAtMost(scores, t, Math.nextUp((float) (contenders.limit() - offset)));
      if (t == scores.length) {
        return;
      }
      double lower = scores[t] + offset;
      double error = slack * (queryNorm + norms[first + t]) + UNDERFLOW;
      contenders.add(
          first + t,
          lower,
          norms[first + t] > MAX_NORM ? Double.POSITIVE_INFINITY : lower + 2 * error);
    }
  }
}
