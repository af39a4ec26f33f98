package lowdim.internal.core.search;

import java.util.Arrays;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.compute.Lookups;
import lowdim.internal.core.compute.VectorOps;

/**
 * One coder's {@link LookupTable}s for a band of queries, rounded to small integers and laid side
 * by side, so that one vector addition looks up four bits of a code for many queries.
 */
final class RoundedTables {
  /** Relative to the terms, well above what floats lose in adding up even the longest code. */
  static final double SLACK = 0x1p-14;

  /** The most words that share a sum of 16 bits. More would make the integers too coarse. */
  private static final int SEGMENT = 32;

  /** The slack covers the sum of this many segments. */
  private static final int MOST_SEGMENTS = 512;

  private static final int TABLES_IN_WORD = 8;

  private final int segment;

  /** By the word. */
  private final int[][] tables;

  /** For each segment and query, what 1 in a sum stands for. */
  private final float[][] units;

  /** For each query, how far the rounded y.q may be off. */
  private final double[] errors = new double[Lookups.QUERIES];

  /** For each query, the y.q that sums of 0 stand for, plus that error. */
  private final float[] starts = new float[Lookups.QUERIES];

  /**
   * The rounding grows with a query's distance from the mean. So where that is far more than the
   * usual length of a row's residual, as in a far group, shorter segments keep more digits.
   */
  RoundedTables(LookupTable[] probes, int coder, int words, double usualSquare) {
    double farthest =
        Arrays.stream(probes).mapToDouble(probe -> probe.toCentroid(0)).max().orElse(0);
    int fitting = (int) Math.min(SEGMENT, 3 * SEGMENT * Math.sqrt(usualSquare / farthest));
    segment = Math.max(fitting, (words + MOST_SEGMENTS - 1) / MOST_SEGMENTS);
    tables = new int[words][Lookups.TABLE];
    units = new float[(words + segment - 1) / segment][Lookups.QUERIES];
    for (int q = 0; q < probes.length; q++) {
      double least = 0;
      for (int s = 0; s < units.length; s++) {
        least += round(probes[q].tables(coder), q, s);
      }
      errors[q] -= SLACK * least;
      starts[q] = (float) (least + errors[q]);
    }
  }

  double error(int query) {
    return errors[query];
  }

  /** Rounds one query's tables for a segment, and returns the least that they can add up to. */
  private double round(double[] exact, int q, int s) {
    int from = s * segment * TABLES_IN_WORD;
    double[] lows =
        new double[Math.min(segment * TABLES_IN_WORD, tables.length * TABLES_IN_WORD - from)];
    double least = 0;
    for (int n = 0; n < lows.length; n++) {
      // A table's values are symmetric about 0, and the lowest has each bit against its weight.
      int at = (from + n) * LookupTable.ENTRIES;
      for (int bit = 1; bit < LookupTable.ENTRIES; bit *= 2) {
        lows[n] -= Math.abs(exact[at + bit] - exact[at]) / 2;
      }
      least += lows[n];
    }
    double unit = Math.max(Float.MIN_NORMAL, -2 * least / (0xFFFF - lows.length));
    units[s][q] = (float) unit;
    errors[q] += unit * lows.length / 2;
    double perUnit = 1 / unit;
    int shift = q < Lookups.PAIRS ? 0 : 16;
    for (int n = 0; n < lows.length; n++) {
      int[] table = tables[(from + n) / TABLES_IN_WORD];
      int at = n % TABLES_IN_WORD * LookupTable.ENTRIES * Lookups.PAIRS + q % Lookups.PAIRS;
      for (int value = 0; value < LookupTable.ENTRIES; value++) {
        table[at + value * Lookups.PAIRS] |=
            (int) ((exact[(from + n) * LookupTable.ENTRIES + value] - lows[n]) * perUnit + 0.5)
                << shift;
      }
    }
    return least;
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
