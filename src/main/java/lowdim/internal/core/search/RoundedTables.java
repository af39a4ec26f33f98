package lowdim.internal.core.search;

import java.util.Arrays;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.compute.Lookups;
import lowdim.internal.core.compute.VectorOps;

/**
 * The {@link LookupTable}s of a batch of queries (a <i>band</i>) for one coder, rounded to small
 * integers and interleaved, so that one vector addition looks up four bits of a code for many
 * queries. Each query's weights are rounded once, and a band's tables are sums of those, so loading
 * another band is cheap.
 */
final class RoundedTables {
  /** Relative to the terms, well above what floats lose in adding up even the longest code. */
  static final double SLACK = 0x1p-14;

  /** The most words that share a sum of 16 bits. More would make the integers too coarse. */
  private static final int SEGMENT = 32;

  /** The slack covers the sum of this many segments. */
  private static final int MOST_SEGMENTS = 512;

  private final LookupTable[] probes;
  private final int coder;
  private final int segment;

  /** Made for a query when it first joins a band. */
  private final Rounded[] rounded;

  /** By the word. */
  private final int[][] tables;

  /** The steps of a band. Reading each query's in one go is much faster than word by word. */
  private final int[][] paired;

  /** For each segment and query of the band, what 1 in a sum stands for. */
  private final float[][] units;

  /** For each query of the band, the y.q that sums of 0 stand for, plus its error. */
  private final float[] starts = new float[Lookups.QUERIES];

  /** The weights of one query as whole numbers. */
  private final class Rounded {
    final int[] steps = new int[Integer.SIZE * tables.length];

    /** For each segment, what keeps its sum from falling below 0. */
    final int[] offsets = new int[units.length];

    final float[] stepSizes = new float[units.length];
    double least;

    /** How far the rounded y.q may be off. */
    double error;

    Rounded(double[] weights) {
      for (int s = 0; s < offsets.length; s++) {
        int from = Integer.SIZE * s * segment;
        int to = Math.min(steps.length, from + Integer.SIZE * segment);
        double range = 0;
        for (int bit = from; bit < to; bit++) {
          range += Math.abs(weights[bit]);
        }
        stepSizes[s] = (float) Math.max(Float.MIN_NORMAL, range / (0xFFFF - (to - from)));
        double perStep = 1.0 / stepSizes[s];
        for (int bit = from; bit < to; bit++) {
          double step = Math.rint(weights[bit] * perStep);
          steps[bit] = (int) step;
          offsets[s] += Math.max(0, -steps[bit]);
          least -= Math.abs(step) * stepSizes[s] / 2;
          error += Math.abs(weights[bit] - step * stepSizes[s]) / 2;
        }
      }
      error -= SLACK * least;
    }
  }

  /**
   * The rounding grows with a query's distance from the mean. So where that is far more than the
   * usual length of a row's residual, as in a far group, shorter segments keep more digits.
   *
   * @param usualSquare that length squared, or 0 under dot, where a score grows with the query too
   */
  RoundedTables(LookupTable[] probes, int coder, int words, double usualSquare) {
    this.probes = probes;
    this.coder = coder;
    double farthest =
        Arrays.stream(probes).mapToDouble(probe -> probe.toCentroid(0)).max().orElse(0);
    int fitting =
        usualSquare == 0
            ? SEGMENT
            : (int) Math.min(SEGMENT, 3 * SEGMENT * Math.sqrt(usualSquare / farthest));
    segment = Math.max(fitting, (words + MOST_SEGMENTS - 1) / MOST_SEGMENTS);
    rounded = new Rounded[probes.length];
    tables = new int[words][Lookups.TABLE];
    paired = new int[Lookups.PAIRS][Integer.SIZE * words];
    units = new float[(words + segment - 1) / segment][Lookups.QUERIES];
  }

  /** How far the rounded y.q of a query that has been in a band may be off. */
  double error(int query) {
    return rounded[query].error;
  }

  /** Makes the tables of these queries. The last fills the lanes that are left. */
  void load(VectorOps ops, int[] band) {
    Rounded[] lanes = new Rounded[Lookups.QUERIES];
    for (int l = 0; l < lanes.length; l++) {
      int q = band[Math.min(l, band.length - 1)];
      rounded[q] = rounded[q] == null ? new Rounded(probes[q].weights(coder)) : rounded[q];
      lanes[l] = rounded[q];
      starts[l] = (float) (lanes[l].least + lanes[l].error);
      for (int s = 0; s < units.length; s++) {
        units[s][l] = lanes[l].stepSizes[s];
      }
    }
    int used = Math.min(band.length, Lookups.PAIRS);
    for (int l = 0; l < used; l++) {
      pair(lanes[l].steps, lanes[l + Lookups.PAIRS].steps, paired[l]);
    }
    for (int w = 0; w < tables.length; w++) {
      int[] table = tables[w];
      int s = w / segment;
      for (int l = 0; l < used; l++) {
        int first =
            w % segment == 0
                ? lanes[l].offsets[s] + (lanes[l + Lookups.PAIRS].offsets[s] << 16)
                : 0;
        table[l] = first;
        for (int i = 0; i < Integer.SIZE; i++) {
          table[Lookups.entry(1 << i, i / 4) + l] =
              paired[l][Integer.SIZE * w + i] + (i < 4 ? first : 0);
        }
      }
      ops.completeLookups(table);
    }
  }

  /**
   * A negative step borrows from the upper half of an int, and the whole sum of a segment pays it
   * back.
   */
  private static void pair(int[] low, int[] high, int[] both) {
    for (int bit = 0; bit < both.length; bit++) {
      both[bit] = low[bit] + (high[bit] << 16);
    }
  }

  /** For each of some rows and each query, a number that y.q does not exceed. */
  void largestDots(VectorOps ops, int[][] words, int first, int count, int[] sums, float[] dots) {
    for (int r = 0; r < count; r++) {
      System.arraycopy(starts, 0, dots, r * Lookups.QUERIES, Lookups.QUERIES);
    }
    for (int s = 0; s < units.length; s++) {
      Arrays.fill(sums, 0);
      for (int w = s * segment; w < Math.min(tables.length, (s + 1) * segment); w++) {
        ops.addLookups(tables[w], words[w], first, count, sums);
      }
      ops.addUnpacked(sums, count, units[s], dots);
    }
  }
}
