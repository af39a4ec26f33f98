package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.Lookups;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.lang3.ArrayUtils;

/**
 * Gives the distances that a {@link LookupTable} estimates, without expanding any code.
 *
 * <p>The tables of a band of queries are rounded to small integers and laid side by side, so one
 * vector addition looks up four bits of a code for many queries. That only rules rows out, within a
 * bound on the rounding. The rest get the probe's own estimate, so no answer depends on the kernel
 * or on the other queries.
 */
final class CodeScorer implements Scorer {
  /** The sums of this many rows stay in the first-level cache beside one word's table. */
  private static final int CHUNK = 128;

  /** The words that share a sum of 16 bits. More would make the integers too coarse. */
  private static final int SEGMENT = 32;

  private static final int TABLES_IN_WORD = 8;

  /** A probe holds a kilobyte for each word, so very long codes get narrower bands. */
  private static final int PROBED_WORDS = 1 << 16;

  /** Relative to the terms, well above what floats lose in adding up even the longest code. */
  private static final double SLACK = 0x1p-14;

  /** Covers every product that is too small for a float. */
  private static final double UNDERFLOW = 1e-20;

  private final VectorOps ops;
  private final Quantizer quantizer;
  private final byte[][] codes;

  /** By the word, and then by the row. */
  private final int[][] words;

  /** By the chunk: the rows' squared lengths less the slack, and twice their scales. */
  private final float[][] lengths;

  private final float[][] scales;

  /** Their distances follow from no table, so every query is offered them. */
  private final int[] directionless;

  CodeScorer(VectorOps ops, Quantizer quantizer, byte[][] codes) {
    this.ops = ops;
    this.quantizer = quantizer;
    this.codes = codes;
    words = new int[quantizer.layout().words()][codes.length];
    lengths = new float[(codes.length + CHUNK - 1) / CHUNK][CHUNK];
    scales = new float[lengths.length][CHUNK];
    for (int r = 0; r < codes.length; r++) {
      for (int w = 0; w < words.length; w++) {
        words[w][r] = CodeLayout.word(codes[r], w);
      }
      // NaN passes no limit.
      lengths[r / CHUNK][r % CHUNK] =
          CodeLayout.isDirectionless(codes[r])
              ? Float.NaN
              : (float) (CodeLayout.squaredLength(codes[r]) * (1 - SLACK));
      scales[r / CHUNK][r % CHUNK] = 2 * CodeLayout.scale(codes[r]);
    }
    directionless =
        IntStream.range(0, codes.length)
            .filter(r -> CodeLayout.isDirectionless(codes[r]))
            .toArray();
  }

  @Override
  public int band() {
    return Math.max(1, Math.min(Lookups.QUERIES, PROBED_WORDS / words.length));
  }

  @Override
  public void score(Point[] queries, Nearest[] lists, Sink sink) {
    LookupTable[] probes = Arrays.stream(queries).map(quantizer::probe).toArray(LookupTable[]::new);
    int[][] contenders = contenders(probes, lists);
    double unit = quantizer.unit();
    for (int q = 0; q < probes.length; q++) {
      int[] chosen =
          probes[q].isDirectionless()
              ? IntStream.range(0, codes.length).toArray()
              : ArrayUtils.addAll(contenders[q], directionless);
      for (int r : chosen) {
        double square = probes[q].squaredDistance(codes[r]);
        sink.offer(q, r, Math.sqrt(Math.max(0, square)) * unit, square * unit * unit);
      }
    }
  }

  int[][] contenders(LookupTable[] probes, Nearest[] lists) {
    Band band = new Band(probes);
    Candidates[] contenders = new Candidates[probes.length];
    float[] limits = new float[Lookups.QUERIES];
    Arrays.fill(limits, Float.NaN);
    for (int q = 0; q < probes.length; q++) {
      contenders[q] = new Candidates(lists[q].k(), lists[q].squaredLimit(1 / quantizer.unit()));
      limits[q] = probes[q].isDirectionless() ? Float.NaN : limit(contenders[q], probes[q]);
    }
    float[] dots = new float[CHUNK * Lookups.QUERIES];
    int[] sums = new int[CHUNK * Lookups.PAIRS];
    for (int c = 0; c < lengths.length; c++) {
      int count = Math.min(CHUNK, codes.length - c * CHUNK);
      band.largestDots(c * CHUNK, count, sums, dots);
      for (int i = 0;
          (i = ops.nextWithin(dots, i, count, lengths[c], scales[c], limits))
              < count * Lookups.QUERIES;
          i++) {
        int r = i / Lookups.QUERIES;
        int q = i % Lookups.QUERIES;
        double lower = lengths[c][r] - (double) scales[c][r] * dots[i] + offset(probes[q]);
        double doubt =
            scales[c][r] * band.errors[q] + 2 * SLACK * (lengths[c][r] + probes[q].squaredLength());
        contenders[q].add(c * CHUNK + r, lower, lower + 2 * (doubt + UNDERFLOW));
        dots[i] = Float.NaN;
        limits[q] = limit(contenders[q], probes[q]);
      }
    }
    return Arrays.stream(contenders).map(Candidates::rows).toArray(int[][]::new);
  }

  private static double offset(LookupTable probe) {
    return probe.squaredLength() * (1 - SLACK) - UNDERFLOW;
  }

  private static float limit(Candidates contenders, LookupTable probe) {
    return Math.nextUp((float) (contenders.limit() - offset(probe)));
  }

  /** The rounded tables of some queries. */
  private final class Band {
    final int[][] tables = new int[words.length][Lookups.TABLE];

    /** For each segment and query, what 1 in a sum stands for. */
    final float[][] units = new float[(words.length + SEGMENT - 1) / SEGMENT][Lookups.QUERIES];

    /** For each query, how far the rounded y.q may be off. */
    final double[] errors = new double[Lookups.QUERIES];

    /** For each query, the y.q that sums of 0 stand for, plus that error. */
    final float[] starts = new float[Lookups.QUERIES];

    Band(LookupTable[] probes) {
      for (int q = 0; q < probes.length; q++) {
        double least = 0;
        for (int s = 0; s < units.length; s++) {
          least += round(probes[q].tables(), q, s);
        }
        errors[q] -= SLACK * least;
        starts[q] = (float) (least + errors[q]);
      }
    }

    /** Rounds one query's tables for a segment, and returns the least that they can add up to. */
    private double round(double[] exact, int q, int segment) {
      int from = segment * SEGMENT * TABLES_IN_WORD;
      double[] lows =
          new double[Math.min(SEGMENT * TABLES_IN_WORD, words.length * TABLES_IN_WORD - from)];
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
      units[segment][q] = (float) unit;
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
    void largestDots(int first, int count, int[] sums, float[] dots) {
      for (int r = 0; r < count; r++) {
        System.arraycopy(starts, 0, dots, r * Lookups.QUERIES, Lookups.QUERIES);
      }
      for (int s = 0; s < units.length; s++) {
        Arrays.fill(sums, 0);
        for (int w = s * SEGMENT; w < Math.min(words.length, (s + 1) * SEGMENT); w++) {
          ops.addLookups(tables[w], words[w], first, count, sums);
        }
        ops.addUnpacked(sums, count, units[s], dots);
      }
    }
  }
}
