package lowdim.internal.scoring;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.linalg.Point;
import lowdim.internal.spark.RowSample;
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
    int n = sample.size();
    DoubleStream.Builder ratios = DoubleStream.builder();
    for (int gap = 1; gap <= Math.min(PARTNERS, n / 2); gap++) {
      // Halfway round the ring, each pair would come up twice.
      for (int i = 0; i < (2 * gap == n ? gap : n); i++) {
        Point[] a = sample.get(i);
        Point[] b = sample.get((i + gap) % n);
        ratios.add(a[1].distance(b[1]) / a[0].distance(b[0]));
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
