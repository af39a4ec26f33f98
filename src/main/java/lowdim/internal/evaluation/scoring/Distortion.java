package lowdim.internal.evaluation.scoring;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.OpenCode;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.PointSpace;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;

/** The ratios of projected to original distance over sampled pairs of rows. */
public final class Distortion {
  public static final int SAMPLE_ROWS = 2000;

  /** Each row is paired with this many of those after it, round the end of the sample. */
  private static final int PARTNERS = 10;

  /** Ascending. */
  private final double[] ratios;

  private Distortion(double[] ratios) {
    this.ratios = ratios;
  }

  /** Each row's original and projected point, less the rows that a projection gave null. */
  public static JavaRDD<Point[]> pairs(Dataset<?> rows, String originalCol, String compressedCol) {
    FeatureColumn original = FeatureColumn.of(rows, "originalCol", originalCol, OnInvalid.REFUSE);
    FeatureColumn compressed =
        FeatureColumn.of(rows, "compressedCol", compressedCol, OnInvalid.REFUSE);
    return rows.select(Columns.named(originalCol), Columns.named(compressedCol))
        .javaRDD()
        .filter(row -> !row.isNullAt(1))
        .map(row -> new Point[] {original.read(row.get(0)), compressed.read(row.get(1))});
  }

  /** On a sample of the rows that is chosen by their content. One scan. */
  public static Optional<Distortion> measure(
      Dataset<?> rows, String originalCol, String compressedCol, long seed) {
    return of(RowSample.take(pairs(rows, originalCol, compressedCol), SAMPLE_ROWS, seed));
  }

  /** From original and projected points in random order. Empty unless two originals differ. */
  public static Optional<Distortion> of(List<Point[]> sample) {
    return of(
        sample.size(),
        i ->
            j ->
                sample.get(i)[1].distance(sample.get(j)[1])
                    / sample.get(i)[0].distance(sample.get(j)[0]));
  }

  /** The same for the distance from one row to another's code, as a search estimates it. */
  public static Optional<Distortion> ofCodes(List<Point> sample, Quantizer quantizer) {
    VectorOps ops = VectorOps.active();
    Point[] all = sample.toArray(Point[]::new);
    byte[][] codes = quantizer.encode(ops, RowBlock.of(all));
    int[] kept = IntStream.range(0, all.length).filter(r -> codes[r] != null).toArray();
    Point[] rows = Arrays.stream(kept).mapToObj(r -> all[r]).toArray(Point[]::new);
    if (quantizer.metric() == Metric.DOT) {
      // Such a search estimates products, which have no ratio to speak of.
      return Optional.empty();
    }
    LookupTable[] probes = quantizer.probes(ops, quantizer.queries(ops, rows));
    OpenCode[] open =
        Arrays.stream(kept).mapToObj(r -> quantizer.open(codes[r])).toArray(OpenCode[]::new);
    Point[] prepared = new PointSpace(quantizer.metric()).prepare(rows);
    return of(
        rows.length,
        i -> {
          LookupTable probe = probes[i];
          probes[i] = null; // Its tables are large.
          return j ->
              quantizer.length(probe.squaredDistance(open[j])) / prepared[i].distance(prepared[j]);
        });
  }

  /** The function takes one row, and gives its ratio to another. */
  private static Optional<Distortion> of(int n, IntFunction<IntToDoubleFunction> ratiosFrom) {
    DoubleStream.Builder ratios = DoubleStream.builder();
    for (int i = 0; i < n; i++) {
      IntToDoubleFunction ratioTo = ratiosFrom.apply(i);
      for (int gap = 1; gap <= Math.min(PARTNERS, n / 2); gap++) {
        // Halfway round the ring, each pair would come up twice.
        if (2 * gap < n || i < gap) {
          ratios.add(ratioTo.applyAsDouble((i + gap) % n));
        }
      }
    }
    double[] sorted = ratios.build().filter(Double::isFinite).sorted().toArray();
    return sorted.length == 0 ? Optional.empty() : Optional.of(new Distortion(sorted));
  }

  public int pairs() {
    return ratios.length;
  }

  public double mean() {
    return Arrays.stream(ratios).average().orElseThrow();
  }

  /** The root mean square of the ratio minus 1. */
  public double rms() {
    return Math.sqrt(Arrays.stream(ratios).map(r -> (r - 1) * (r - 1)).average().orElseThrow());
  }

  /**
   * The same with the outer 2.5% at each end moved in to the rest, so that no few pairs decide it.
   */
  public double robustRms() {
    double low = quantile(0.025);
    double high = quantile(0.975);
    return new Distortion(
            Arrays.stream(ratios).map(ratio -> Math.max(low, Math.min(high, ratio))).toArray())
        .rms();
  }

  /** With linear interpolation: 0 gives the least ratio and 1 the greatest. */
  public double quantile(double share) {
    double position = share * (ratios.length - 1);
    int below = (int) position;
    int above = Math.min(below + 1, ratios.length - 1);
    return ratios[below] + (position - below) * (ratios[above] - ratios[below]);
  }

  /** Counts in equal bins from the least ratio to the greatest. */
  public long[] histogram(int bins) {
    double range = quantile(1) - quantile(0);
    long[] counts = new long[bins];
    for (double ratio : ratios) {
      counts[range == 0 ? 0 : Math.min(bins - 1, (int) ((ratio - ratios[0]) / range * bins))]++;
    }
    return counts;
  }
}
