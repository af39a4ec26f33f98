package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.CodeHeader;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.OpenCode;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.Lookups;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.lang3.ArrayUtils;

/**
 * Gives the distances that a {@link LookupTable} estimates, without decoding any row.
 *
 * <p>{@link RoundedTables} only rule rows out, within a bound on their rounding. The rest get the
 * probe's own estimate, so no answer depends on the kernel or on the other queries.
 */
final class CodeScorer implements Scorer {
  /** The sums of this many rows stay in the first-level cache beside one word's table. */
  private static final int CHUNK = 128;

  /** A probe holds a kilobyte for each word, so very long codes get narrower bands. */
  private static final int PROBED_WORDS = 1 << 16;

  private static final double SLACK = RoundedTables.SLACK;

  /** Covers every product that is too small for a float. */
  private static final double UNDERFLOW = 1e-20;

  private final VectorOps ops;
  private final double unit;
  private final Quantizer quantizer;
  private final OpenCode[] codes;
  private final List<Part> parts;

  /** Their distances follow from no table, so every query is offered them. */
  private final int[] directionless;

  CodeScorer(VectorOps ops, Quantizer quantizer, List<byte[]> rows) {
    this.ops = ops;
    this.quantizer = quantizer;
    unit = quantizer.unit();
    codes = rows.stream().map(quantizer::open).toArray(OpenCode[]::new);
    directionless =
        IntStream.range(0, codes.length).filter(r -> header(r).directionless()).toArray();
    parts =
        IntStream.range(0, codes.length)
            .filter(r -> !header(r).directionless())
            .boxed()
            .sorted(Comparator.comparingInt(r -> header(r).centroid()))
            .collect(
                Collectors.groupingBy(r -> header(r).coder(), TreeMap::new, Collectors.toList()))
            .entrySet()
            .stream()
            .map(part -> new Part(part.getKey(), quantizer.words(part.getKey()), part.getValue()))
            .toList();
  }

  private CodeHeader header(int row) {
    return codes[row].header();
  }

  @Override
  public int band() {
    int words = parts.stream().mapToInt(part -> part.words.length).sum();
    return Math.max(1, Math.min(Lookups.QUERIES, PROBED_WORDS / Math.max(1, words)));
  }

  @Override
  public void score(Point[] queries, Nearest[] lists, Sink sink) {
    LookupTable[] probes = CodeSpace.probes(ops, quantizer, queries);
    int[][] contenders = contenders(probes, lists);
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
    Candidates[] contenders = new Candidates[probes.length];
    Arrays.setAll(contenders, q -> new Candidates(lists[q].k(), lists[q].squaredLimit(1 / unit)));
    parts.forEach(part -> part.screen(probes, contenders));
    return Arrays.stream(contenders).map(Candidates::rows).toArray(int[][]::new);
  }

  /** The codes of one coder, in the order of their centroids. */
  private final class Part {
    final int coder;
    final int[] rows;
    final int[] centroids;

    /** By the word, and then by the row. */
    final int[][] words;

    /** By the chunk: the terms of an estimate that no query changes, less the slack. */
    final float[][] lengths;

    /** By the chunk: twice the scales. */
    final float[][] scales;

    /** The slack in each row's length. */
    final float[] slacks;

    final double usualSquare;

    Part(int coder, int wordCount, List<Integer> members) {
      this.coder = coder;
      rows = members.stream().mapToInt(r -> r).toArray();
      centroids = Arrays.stream(rows).map(r -> header(r).centroid()).toArray();
      words = new int[wordCount][rows.length];
      lengths = new float[(rows.length + CHUNK - 1) / CHUNK][CHUNK];
      scales = new float[lengths.length][CHUNK];
      slacks = new float[rows.length];
      usualSquare =
          Arrays.stream(rows).mapToDouble(r -> header(r).squaredLength()).average().orElseThrow();
      for (int i = 0; i < rows.length; i++) {
        OpenCode code = codes[rows[i]];
        for (int w = 0; w < wordCount; w++) {
          words[w][i] = code.word(w);
        }
        double shift = 2 * code.header().scale() * code.centroidDot();
        slacks[i] = (float) (SLACK * (code.header().squaredLength() + Math.abs(shift)));
        lengths[i / CHUNK][i % CHUNK] = (float) (code.header().squaredLength() + shift - slacks[i]);
        scales[i / CHUNK][i % CHUNK] = (float) (2 * code.header().scale());
      }
    }

    void screen(LookupTable[] probes, Candidates[] contenders) {
      RoundedTables tables = new RoundedTables(probes, coder, words.length, usualSquare);
      // NaN passes no limit.
      float[] limits = new float[Lookups.QUERIES];
      Arrays.fill(limits, Float.NaN);
      double[] offsets = new double[probes.length];
      float[] dots = new float[CHUNK * Lookups.QUERIES];
      int[] sums = new int[CHUNK * Lookups.PAIRS];
      for (int c = 0; c < lengths.length; c++) {
        int first = c * CHUNK;
        int count = Math.min(CHUNK, rows.length - first);
        tables.largestDots(ops, words, first, count, sums, dots);
        for (int from = 0, to = 0; from < count; from = to) {
          int centroid = centroids[first + from];
          while (to < count && centroids[first + to] == centroid) {
            to++;
          }
          for (int q = 0; q < probes.length; q++) {
            double distance = probes[q].toCentroid(centroid);
            offsets[q] =
                probes[q].isDirectionless()
                    ? Double.NaN
                    : distance - SLACK * Math.abs(distance) - UNDERFLOW;
            limits[q] = limit(contenders[q], offsets[q]);
          }
          for (int i = from * Lookups.QUERIES;
              (i = ops.nextWithin(dots, i, to, lengths[c], scales[c], limits))
                  < to * Lookups.QUERIES;
              i++) {
            int r = i / Lookups.QUERIES;
            int q = i % Lookups.QUERIES;
            double lower = lengths[c][r] - (double) scales[c][r] * dots[i] + offsets[q];
            double doubt =
                scales[c][r] * tables.error(q)
                    + 2 * (slacks[first + r] + SLACK * Math.abs(offsets[q]));
            contenders[q].add(rows[first + r], lower, lower + 2 * (doubt + UNDERFLOW));
            dots[i] = Float.NaN;
            limits[q] = limit(contenders[q], offsets[q]);
          }
        }
      }
    }
  }

  private static float limit(Candidates contenders, double offset) {
    return Math.nextUp((float) (contenders.limit() - offset));
  }
}
