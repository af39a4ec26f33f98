package lowdim.internal.core.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.ListUtils;

/**
 * Bounds |x - y|^2 through |x|^2 + |y|^2 - 2 x.y, by a matrix product in single precision.
 *
 * <p>Rows are centred, because the formula loses its precision far from the origin, and scaled by a
 * power of two into the range of a float. With u = 2^-24, rounding the inputs and summing d + 1
 * terms is off by at most about (2d + 6) u (|x|^2 + |y|^2); {@link #slack} has a quarter to spare.
 *
 * <p>Under dot nothing is centred, and the error of -2 x.y is at most about 2 (d + 3) u |x| |y|.
 */
final class DenseScreen implements Screen {
  /** The scores of a band of queries against this many rows stay in the second-level cache. */
  private static final int CHUNK = 512;

  private static final int BAND = 96;

  /** A chunk ends with a segment once it has this many rows. Fewer would be mostly padding. */
  private static final int SMALLEST_CHUNK = 48;

  /** Under dot it is added to each length, to cover the values that are too small for a float. */
  private static final double SHORTEST = 1e-15;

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
  private final int features;
  private final double scale;
  private final double slack;
  private final boolean usable;
  private final boolean dot;

  /** Whether it sees all the features, and so bounds a distance from above too. */
  private final boolean whole;

  private final double floor;
  private final double[] norms;
  private final List<VectorOps.Product<float[]>> chunks = new ArrayList<>();

  /** Chunk c has the rows from entry c up to the next. */
  private final int[] starts;

  /** A query, and the rows of one chunk that it meets, counted from the chunk's first. */
  private record Visit(int query, int from, int to) {}

  /** It looks at so many of the first features. */
  DenseScreen(VectorOps ops, Metric metric, Point[] rows, int[] segments, int features) {
    this.ops = ops;
    dot = metric == Metric.DOT;
    whole = features == rows[0].size();
    centre = dot ? new double[rows[0].size()] : centre(rows);
    scale =
        Screen.scale(
            IntStream.range(0, ROWS_FOR_SCALE)
                .mapToDouble(
                    i -> Matrices.largest(rows[i * rows.length / ROWS_FOR_SCALE].minus(centre))));
    this.features = features;
    slack = 2.5 * (features + 8) * 0x1p-24;
    floor = UNDERFLOW + Screen.vanishing(metric, scale);
    usable = features <= MAX_WIDTH;
    norms = new double[rows.length];
    starts = starts(segments);
    for (int c = 0; usable && c < starts.length - 1; c++) {
      chunks.add(ops.product(weights(rows, starts[c], starts[c + 1] - starts[c])));
    }
  }

  private static int[] starts(int[] segments) {
    IntStream.Builder starts = IntStream.builder().add(0);
    for (int s = 1, last = 0; s < segments.length; s++) {
      while (segments[s] - last > CHUNK) {
        last += CHUNK;
        starts.add(last);
      }
      if (segments[s] - last >= SMALLEST_CHUNK || s == segments.length - 1) {
        last = segments[s];
        starts.add(last);
      }
    }
    return starts.build().toArray();
  }

  @Override
  public double scale() {
    return scale;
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

  /**
   * A column for each row y: -2y, and then |y|^2 less its slack, which meets a 1 in the query.
   * Under dot the last is the slack for |y|, which meets the query's length.
   */
  private float[][] weights(Point[] rows, int first, int count) {
    float[][] weights = new float[features + 1][count];
    float[][] strip = new float[STRIP][features + 1];
    double[] room = new double[features + 1];
    for (int from = 0; from < count; from += STRIP) {
      int size = Math.min(STRIP, count - from);
      for (int t = 0; t < size; t++) {
        double norm = scaled(rows[first + from + t], room, strip[t]);
        norms[first + from + t] = norm;
        weights[features][from + t] =
            (float) (dot ? -2 * slack * length(norm) : norm * (1 - slack));
        if (norm > MAX_NORM) {
          // No float holds this row, so it passes every limit and gets its exact distance.
          Arrays.fill(strip[t], 0);
          weights[features][from + t] = Float.NEGATIVE_INFINITY;
        }
      }
      for (int j = 0; j < features; j++) {
        float[] feature = weights[j];
        for (int t = 0; t < size; t++) {
          feature[from + t] = -2 * strip[t][j];
        }
      }
    }
    return weights;
  }

  private static double length(double norm) {
    return Math.sqrt(norm) + SHORTEST;
  }

  /**
   * Writes the centred and scaled row, and returns its squared length. Both arrays have one more
   * entry.
   */
  private double scaled(Point row, double[] room, float[] target) {
    double[] values = row.toArray();
    for (int j = 0; j < features; j++) {
      room[j] = (values[j] - centre[j]) * scale;
    }
    ops.narrow(room, target);
    return Matrices.dot(room, room);
  }

  @Override
  public void screen(
      Point[] queries, int[][] ranges, Candidates[] contenders, Candidates[] mirror) {
    double[] room = new double[features + 1];
    float[][] scaled = new float[queries.length][room.length];
    double[] queryNorms = new double[queries.length];
    for (int q = 0; q < queries.length; q++) {
      queryNorms[q] = usable ? scaled(queries[q], room, scaled[q]) : Double.POSITIVE_INFINITY;
      scaled[q][features] = dot ? (float) length(queryNorms[q]) : 1;
    }
    visits(ranges)
        .forEach(
            (c, visits) -> {
              Chunk chunk = new Chunk(starts[c], starts[c + 1], mirror);
              float[][] scores = new float[Math.min(BAND, visits.size())][chunk.limits.length];
              for (List<Visit> band : ListUtils.partition(visits, BAND)) {
                if (usable) {
                  chunks
                      .get(c)
                      .addTo(
                          band.stream().map(it -> scaled[it.query]).toArray(float[][]::new),
                          0,
                          scores);
                }
                for (int i = 0; i < band.size(); i++) {
                  int q = band.get(i).query;
                  chunk.scan(band.get(i), scores[i], queryNorms[q], contenders[q]);
                  Arrays.fill(scores[i], 0);
                }
              }
            });
  }

  private Map<Integer, List<Visit>> visits(int[][] ranges) {
    Map<Integer, List<Visit>> byChunk = new HashMap<>();
    for (int q = 0; q < ranges.length; q++) {
      for (int i = 0; i < ranges[q].length; i += 2) {
        int from = ranges[q][i];
        int to = ranges[q][i + 1];
        int found = Arrays.binarySearch(starts, from);
        for (int c = found < 0 ? -found - 2 : found; starts[c] < to; c++) {
          byChunk
              .computeIfAbsent(c, first -> new ArrayList<>())
              .add(
                  new Visit(
                      q, Math.max(0, from - starts[c]), Math.min(to, starts[c + 1]) - starts[c]));
        }
      }
    }
    return byChunk;
  }

  /** Turns the scores of one chunk into contenders. */
  private final class Chunk {
    final int first;
    final Candidates[] mirror;

    /** Those of the mirror. */
    final float[] limits;

    final float[] gaps;

    Chunk(int first, int end, Candidates[] mirror) {
      this.first = first;
      this.mirror = mirror;
      limits = new float[end - first];
      gaps = new float[limits.length];
      Arrays.fill(limits, Float.POSITIVE_INFINITY);
    }

    void scan(Visit visit, float[] scores, double queryNorm, Candidates contenders) {
      if (queryNorm > MAX_NORM) {
        for (int row = first + visit.from; row < first + visit.to; row++) {
          contenders.add(row);
          if (mirror != null) {
            mirror[row].add(visit.query);
          }
        }
        return;
      }
      double offset = (dot ? 0 : queryNorm * (1 - slack)) - floor;
      for (int t = visit.from;
          (t = ops.nextAtMost(scores, t, Math.nextUp((float) (contenders.limit() - offset))))
              < visit.to;
          t++) {
        contenders.add(first + t, scores[t] + offset, upper(scores[t] + offset, queryNorm, t));
      }
      if (mirror != null) {
        scanMirror(visit, scores, queryNorm, offset);
      }
    }

    private void scanMirror(Visit visit, float[] scores, double queryNorm, double offset) {
      for (int t = 0; t < gaps.length; t++) {
        gaps[t] = scores[t] - limits[t];
      }
      float most = Math.nextUp((float) -offset);
      for (int t = visit.from; (t = ops.nextAtMost(gaps, t, most)) < visit.to; t++) {
        mirror[first + t].add(
            visit.query, scores[t] + offset, upper(scores[t] + offset, queryNorm, t));
        limits[t] = Math.nextUp((float) mirror[first + t].limit());
      }
    }

    private double upper(double lower, double queryNorm, int t) {
      double norm = norms[first + t];
      double size = dot ? 2 * length(queryNorm) * length(norm) : queryNorm + norm;
      return norm > MAX_NORM || !whole
          ? Double.POSITIVE_INFINITY
          : lower + 2 * (slack * size + floor);
    }
  }
}
