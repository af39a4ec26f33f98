package lowdim.internal.core.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * Bounds |x - y|^2 through |x|^2 + |y|^2 - 2 x.y, by a matrix product in single precision.
 *
 * <p>Rows are centred, because the formula loses its precision far from the origin, and scaled by a
 * power of two into the range of a float. With u = 2^-24, rounding the inputs and summing d + 1
 * terms is off by at most about (2d + 6) u (|x|^2 + |y|^2); {@link #slack} has a quarter to spare.
 */
final class DenseScreen implements Screen {
  /** The scores of a band of queries against this many rows stay in the second-level cache. */
  static final int CHUNK = 512;

  private static final int ROWS_FOR_CENTRE = 9;
  private static final int ROWS_FOR_SCALE = 31;

  /** Rows that are turned into columns together. Their values of one feature fill a cache line. */
  private static final int STRIP = 16;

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

  /** Chunk c has the rows from entry c up to the next. */
  private final int[] starts;

  /** A query as the screen takes it, and the rows that it has let through so far. */
  static final class Query {
    private final float[] scaled;
    private final double norm;

    /** Null if nothing can be ruled out for this query. */
    Candidates contenders;

    private Query(float[] scaled, double norm) {
      this.scaled = scaled;
      this.norm = norm;
    }
  }

  DenseScreen(VectorOps ops, Point[] rows) {
    this(
        ops,
        rows,
        IntStream.rangeClosed(0, (rows.length + CHUNK - 1) / CHUNK)
            .map(c -> Math.min(rows.length, c * CHUNK))
            .toArray());
  }

  /** The starts of the chunks, which have at most {@link #CHUNK} rows, and then the end. */
  DenseScreen(VectorOps ops, Point[] rows, int[] starts) {
    this.ops = ops;
    this.starts = starts;
    centre = centre(rows);
    scale =
        Screen.scale(
            IntStream.range(0, ROWS_FOR_SCALE)
                .mapToDouble(
                    i -> Matrices.largest(rows[i * rows.length / ROWS_FOR_SCALE].minus(centre))));
    slack = 2.5 * (centre.length + 8) * 0x1p-24;
    usable = centre.length <= MAX_WIDTH;
    norms = new double[rows.length];
    for (int c = 0; usable && c < starts.length - 1; c++) {
      chunks.add(ops.product(weights(rows, starts[c], starts[c + 1] - starts[c])));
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

  /** A column for each row y: -2y and then |y|^2 less its slack, which meets a 1 in the query. */
  private float[][] weights(Point[] rows, int first, int count) {
    float[][] weights = new float[centre.length + 1][count];
    float[][] strip = new float[STRIP][centre.length + 1];
    double[] room = new double[centre.length + 1];
    for (int from = 0; from < count; from += STRIP) {
      int size = Math.min(STRIP, count - from);
      for (int t = 0; t < size; t++) {
        double norm = scale(rows[first + from + t], room, strip[t]);
        norms[first + from + t] = norm;
        weights[centre.length][from + t] = (float) (norm * (1 - slack));
        if (norm > MAX_NORM) {
          // No float holds this row, so it passes every limit and gets its exact distance.
          Arrays.fill(strip[t], 0);
          weights[centre.length][from + t] = Float.NEGATIVE_INFINITY;
        }
      }
      for (int j = 0; j < centre.length; j++) {
        float[] feature = weights[j];
        for (int t = 0; t < size; t++) {
          feature[from + t] = -2 * strip[t][j];
        }
      }
    }
    return weights;
  }

  /**
   * Writes the centred and scaled row, and returns its squared length. Both arrays have one more
   * entry.
   */
  private double scale(Point row, double[] room, float[] target) {
    double[] values = row.toArray();
    for (int j = 0; j < values.length; j++) {
      room[j] = (values[j] - centre[j]) * scale;
    }
    ops.narrow(room, target);
    return Matrices.dot(room, room);
  }

  @Override
  public int[][] contenders(Point[] points, Nearest[] lists) {
    Query[] queries = queries(points, lists);
    screen(queries, 0, starts.length - 1);
    return Arrays.stream(queries)
        .map(
            query ->
                query.contenders == null
                    ? IntStream.range(0, norms.length).toArray()
                    : query.contenders.rows())
        .toArray(int[][]::new);
  }

  Query[] queries(Point[] points, Nearest[] lists) {
    double[] room = new double[centre.length + 1];
    Query[] queries = new Query[points.length];
    for (int q = 0; q < points.length; q++) {
      float[] scaled = new float[room.length];
      queries[q] = new Query(scaled, scale(points[q], room, scaled));
      scaled[centre.length] = 1;
      restart(queries[q], lists[q]);
    }
    return queries;
  }

  /**
   * Forgets the query's contenders. From now on, only rows that can enter this list get through.
   */
  void restart(Query query, Nearest list) {
    if (usable && query.norm <= MAX_NORM) {
      query.contenders = new Candidates(list.k(), list.squaredLimit(scale));
    }
  }

  /** Adds the rows of some chunks, the last excluded, to the contenders of a band of queries. */
  void screen(Query[] queries, int fromChunk, int toChunk) {
    float[][] scaled = Arrays.stream(queries).map(query -> query.scaled).toArray(float[][]::new);
    float[][] scores = {{}};
    for (int c = fromChunk; usable && c < toChunk; c++) {
      int count = starts[c + 1] - starts[c];
      if (scores[0].length != count) {
        scores = new float[queries.length][count];
      }
      chunks.get(c).addTo(scaled, 0, scores);
      for (int q = 0; q < queries.length; q++) {
        if (queries[q].contenders != null) {
          scan(scores[q], starts[c], queries[q].norm, queries[q].contenders);
        }
        Arrays.fill(scores[q], 0);
      }
    }
  }

  private void scan(float[] scores, int first, double queryNorm, Candidates contenders) {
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
