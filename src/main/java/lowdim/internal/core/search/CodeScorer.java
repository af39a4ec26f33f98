package lowdim.internal.core.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
import org.apache.commons.collections4.ListUtils;

/**
 * Scores codes by the distances that a {@link LookupTable} estimates, without decoding any row.
 *
 * <p>The faster {@link RoundedTables} only rule rows out, within a bound on their rounding error.
 * The remaining rows get the estimate of the query's own table, so no result depends on the vector
 * operations or on the other queries.
 */
final class CodeScorer implements Scorer {
  /** The sums of this many rows stay in the first-level cache beside one word's table. */
  private static final int CHUNK = 128;

  /** A probe holds up to a kilobyte for each word, so long codes take fewer queries at once. */
  private static final int PROBED_WORDS = 1 << 16;

  /** So few pairs cost less to estimate than a band's tables do to make. */
  private static final int FEW_PAIRS = 128;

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

  CodeScorer(VectorOps ops, Quantizer quantizer, List<byte[]> rows, int[] segments) {
    this.ops = ops;
    this.quantizer = quantizer;
    unit = quantizer.unit();
    codes = rows.stream().map(quantizer::open).toArray(OpenCode[]::new);
    directionless =
        IntStream.range(0, codes.length).filter(r -> header(r).directionless()).toArray();
    Comparator<Integer> byCentroid = Comparator.comparingInt(r -> header(r).centroid());
    parts =
        IntStream.range(1, segments.length)
            .boxed()
            .flatMap(s -> IntStream.range(segments[s - 1], segments[s]).boxed().sorted(byCentroid))
            .filter(r -> !header(r).directionless())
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
  public int batch(boolean scattered) {
    int words = Math.max(1, parts.stream().mapToInt(part -> part.words.length).sum());
    return Math.max(
        1, scattered ? 4 * PROBED_WORDS / words : Math.min(Lookups.QUERIES, PROBED_WORDS / words));
  }

  @Override
  public void score(Point[] queries, int[][] ranges, Nearest[] lists, Sink sink) {
    LookupTable[] probes = CodeSpace.probes(ops, quantizer, queries);
    Candidates[] contenders = new Candidates[probes.length];
    Arrays.setAll(
        contenders,
        q ->
            new Candidates(
                lists[q],
                quantizer.metric(),
                1 / unit,
                chosen -> offer(probes[q], q, chosen, sink)));
    Map<Range, List<Integer>> visitors = new HashMap<>();
    for (int q = 0; q < probes.length; q++) {
      for (int i = 0; i < ranges[q].length; i += 2) {
        Range range = new Range(ranges[q][i], ranges[q][i + 1]);
        if (probes[q].isDirectionless()) {
          offer(probes[q], q, IntStream.range(range.from, range.to).toArray(), sink);
        } else {
          visitors.computeIfAbsent(range, first -> new ArrayList<>()).add(q);
          if (directionless.length > 0) {
            offer(
                probes[q],
                q,
                Arrays.stream(directionless).filter(r -> r >= range.from && r < range.to).toArray(),
                sink);
          }
        }
      }
    }
    parts.forEach(part -> part.screen(probes, visitors, contenders));
    for (int q = 0; q < probes.length; q++) {
      contenders[q].settle();
      probes[q] = null; // Its exact tables are large.
    }
  }

  private void offer(LookupTable probe, int q, int[] chosen, Sink sink) {
    for (int r : chosen) {
      double estimate = probe.squaredDistance(codes[r]);
      sink.offer(q, r, quantizer.length(estimate), quantizer.squared(estimate));
    }
  }

  /** Some whole segments, by the ordinals of their rows. */
  private record Range(int from, int to) {}

  /** The codes of one coder. Within a segment they lie in the order of their centroids. */
  private final class Part {
    /** For each ordinal, how many of these rows have a smaller one. */
    final int[] before = new int[codes.length + 1];

    final int coder;
    final int[] rows;
    final int[] centroids;

    /** By the word, and then by the row. */
    final int[][] words;

    /** The terms of an estimate that no query changes, less the slack. */
    final float[] lengths;

    /** Twice the scales. */
    final float[] scales;

    /** The slack in each row's length. */
    final float[] slacks;

    final double usualSquare;

    Part(int coder, int wordCount, List<Integer> members) {
      this.coder = coder;
      rows = members.stream().mapToInt(r -> r).toArray();
      centroids = Arrays.stream(rows).map(r -> header(r).centroid()).toArray();
      words = new int[wordCount][rows.length];
      lengths = new float[rows.length];
      scales = new float[rows.length];
      slacks = new float[rows.length];
      usualSquare =
          Arrays.stream(rows).mapToDouble(r -> header(r).squaredLength()).average().orElseThrow();
      for (int i = 0; i < rows.length; i++) {
        OpenCode code = codes[rows[i]];
        before[rows[i] + 1] = 1;
        for (int w = 0; w < wordCount; w++) {
          words[w][i] = code.word(w);
        }
        double shift = 2 * code.header().scale() * code.centroidDot();
        slacks[i] = (float) (SLACK * (code.header().squaredLength() + Math.abs(shift)));
        lengths[i] = (float) (code.header().squaredLength() + shift - slacks[i]);
        scales[i] = (float) (2 * code.header().scale());
      }
      for (int r = 0; r < codes.length; r++) {
        before[r + 1] += before[r];
      }
    }

    void screen(LookupTable[] probes, Map<Range, List<Integer>> visitors, Candidates[] contenders) {
      RoundedTables tables = new RoundedTables(probes, coder, words.length, usualSquare);
      float[] dots = new float[CHUNK * Lookups.QUERIES];
      int[] sums = new int[CHUNK * Lookups.PAIRS];
      visitors.forEach(
          (range, queries) -> {
            int from = before[range.from];
            int to = before[range.to];
            for (List<Integer> some : ListUtils.partition(queries, Lookups.QUERIES)) {
              int[] band = some.stream().mapToInt(q -> q).toArray();
              if ((long) band.length * (to - from) <= FEW_PAIRS) {
                some.forEach(q -> Arrays.stream(rows, from, to).forEach(contenders[q]::add));
                continue;
              }
              tables.load(ops, band);
              for (int first = from; first < to; first += CHUNK) {
                int count = Math.min(CHUNK, to - first);
                tables.largestDots(ops, words, first, count, sums, dots);
                scan(first, count, dots, band, probes, tables, contenders);
              }
            }
          });
    }

    /**
     * Adds to a band's contenders those of some rows whose largest dots bring them within a limit.
     */
    private void scan(
        int first,
        int count,
        float[] dots,
        int[] band,
        LookupTable[] probes,
        RoundedTables tables,
        Candidates[] contenders) {
      float[] ownLengths = Arrays.copyOfRange(lengths, first, first + count);
      float[] ownScales = Arrays.copyOfRange(scales, first, first + count);
      // NaN passes no limit.
      float[] limits = new float[Lookups.QUERIES];
      Arrays.fill(limits, Float.NaN);
      double[] offsets = new double[band.length];
      for (int from = 0, to = 0; from < count; from = to) {
        int centroid = centroids[first + from];
        while (to < count && centroids[first + to] == centroid) {
          to++;
        }
        for (int l = 0; l < band.length; l++) {
          double distance = probes[band[l]].toCentroid(centroid);
          offsets[l] = distance - SLACK * Math.abs(distance) - UNDERFLOW;
          limits[l] = limit(contenders[band[l]], offsets[l]);
        }
        for (int i = from * Lookups.QUERIES;
            (i = ops.nextWithin(dots, i, to, ownLengths, ownScales, limits)) < to * Lookups.QUERIES;
            i++) {
          int r = i / Lookups.QUERIES;
          int l = i % Lookups.QUERIES;
          double lower = ownLengths[r] - (double) ownScales[r] * dots[i] + offsets[l];
          double doubt =
              ownScales[r] * tables.error(band[l])
                  + 2 * (slacks[first + r] + SLACK * Math.abs(offsets[l]));
          contenders[band[l]].add(rows[first + r], lower, lower + 2 * (doubt + UNDERFLOW));
          dots[i] = Float.NaN;
          limits[l] = limit(contenders[band[l]], offsets[l]);
        }
      }
    }
  }

  private static float limit(Candidates contenders, double offset) {
    return Math.nextUp((float) (contenders.limit() - offset));
  }
}
