package lowdim.internal.ml.learn;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Directions;
import lowdim.internal.core.linalg.FeatureSubset;
import lowdim.internal.core.linalg.IndexSet;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowMoments;
import lowdim.internal.core.linalg.SecondMoments;
import lowdim.internal.core.linalg.SubspaceIteration;
import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.spark.PartitionSums;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.storage.StorageLevel;

/**
 * Finds the principal components of a table. Rows of up to a few thousand features are read once,
 * for their covariance matrix. Wider ones are cached, and read again for each product with it. A
 * large covariance is first tried in single precision, and the rows are read again if its rounding
 * could have mattered.
 *
 * <p>Either way the sums are those of {@link Recentring recentred} rows, and what remains of the
 * mean is taken off afterwards, so sparse rows stay sparse.
 *
 * @param iterations empty for as many as pay
 */
public record PrincipalComponents(
    int k, boolean withMean, int oversampling, OptionalInt iterations, long seed) {
  /** Up to here the whole eigenproblem takes less time than a Spark job. */
  private static final int ALWAYS_EXACT = 512;

  /** The triangle of this many features takes 49 MB, and Kryo lets a task return 64. */
  private static final int WIDEST_COVARIANCE = 3500;

  private static final int ALWAYS_COVARIANCE = 1024;

  /** Six passes cost a dense row 12 d l multiply-adds for l columns, and its triangle d d / 2. */
  private static final int FEATURES_FOR_EACH_COLUMN = 24;

  private static final int FIRST_VALUES = 1 << 22;
  private static final int FIRST_ROWS = 64;

  /**
   * Below this share of the variance of the features that make it, a variance is rounding error.
   */
  private static final double NEGLIGIBLE = 1e-13;

  /**
   * Sums of 1,024 floats move no variance by much more than 1e-6 of the sum of all squares. So a
   * component with this share of that sum is right to a percent at the worst.
   */
  private static final double RESOLVED_IN_SINGLE = 1e-4;

  /** Between this sum of squares and its inverse, no float that matters vanishes or overflows. */
  private static final double LARGEST_IN_SINGLE = 1e20;

  /** What is known of the rows in the unit of the recentring. The trace is about their mean. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Totals(double count, double[] mean, double[] squares, double trace) {}

  /** Components beyond the rank of the rows are zero. */
  public MapSpec.Components of(JavaRDD<Point> rows, int width, boolean whiten) {
    List<Point> first = rows.take(Math.max(8, Math.min(FIRST_ROWS, FIRST_VALUES / width)));
    if (first.isEmpty()) {
      throw new BadInputException("There is no valid row to learn from. Fit on some rows.");
    }
    FeatureSubset features =
        suitsCovariance(width) ? FeatureSubset.all(width) : occurring(rows, width);
    int size = features.features().length;
    HeapBudget.require(
        size * (Math.min(size, columns()) + 6.0) / 2,
        Phrases.format("The basis for %,d components of %,d features that occur", k, size),
        "Lower k, or use the method sparse-sign, which stores no matrix");
    Recentring recentring = new Recentring(features, first, withMean);
    JavaRDD<Point> recentred = rows.map(recentring::apply);
    if (!suitsCovariance(size)) {
      return byProducts(recentred, recentring, whiten);
    }
    boolean triesSingle =
        size > ALWAYS_COVARIANCE && first.stream().allMatch(row -> 2L * row.nonZeros() > size);
    Optional<MapSpec.Components> rough =
        triesSingle ? byCovariance(recentred, recentring, whiten, true) : Optional.empty();
    return rough.or(() -> byCovariance(recentred, recentring, whiten, false)).orElseThrow();
  }

  private int columns() {
    return (int) Math.min(Integer.MAX_VALUE, (long) k + oversampling);
  }

  private boolean suitsCovariance(int size) {
    return size <= ALWAYS_COVARIANCE
        || size <= Math.min(WIDEST_COVARIANCE, (long) FEATURES_FOR_EACH_COLUMN * columns());
  }

  private static FeatureSubset occurring(JavaRDD<Point> rows, int width) {
    IndexSet used =
        rows.treeAggregate(
            new IndexSet(),
            (found, row) -> {
              for (int p = 0; found.size() < width && p < row.values().length; p++) {
                if (row.values()[p] != 0) {
                  found.add(row.index(p));
                }
              }
              return found;
            },
            (found, more) -> {
              found.addAll(more);
              return found;
            });
    return new FeatureSubset(width, used.size() == 0 ? new int[] {0} : used.toArray());
  }

  /** Empty if it is in single precision, and that is too rough for these rows. */
  private Optional<MapSpec.Components> byCovariance(
      JavaRDD<Point> rows, Recentring recentring, boolean whiten, boolean single) {
    int size = recentring.size();
    double[][] lower = PartitionSums.of(rows, part -> RowMoments.triangle(part, size, single));
    double[] squares = IntStream.range(0, size).mapToDouble(j -> lower[j][j]).toArray();
    double total = Arrays.stream(squares).sum();
    if (single && !(total < LARGEST_IN_SINGLE && total > 1 / LARGEST_IN_SINGLE)) {
      return Optional.empty();
    }
    Totals totals = totals(lower[size][size], Arrays.copyOf(lower[size], size), squares);
    double[][] matrix = Matrices.symmetric(lower, size);
    Arrays.fill(lower, null);
    for (int j = 0; j < size; j++) {
      Axpy.add(-totals.count * totals.mean[j], totals.mean, matrix[j]);
    }
    Directions found =
        size <= Math.max(ALWAYS_EXACT, 2L * columns())
            ? Directions.exactly(matrix, Math.min(k, size))
            : iterate(single ? SecondMoments.inSingle(matrix) : SecondMoments.of(matrix), totals);
    return !single || Arrays.stream(found.moments()).allMatch(it -> it > RESOLVED_IN_SINGLE * total)
        ? Optional.of(spec(found, totals, recentring, whiten))
        : Optional.empty();
  }

  private MapSpec.Components byProducts(
      JavaRDD<Point> rows, Recentring recentring, boolean whiten) {
    int size = recentring.size();
    rows.persist(StorageLevel.MEMORY_AND_DISK());
    try {
      // A task returns a value for each feature, so it should have several for each to read.
      long stored = rows.map(row -> (long) row.values().length).fold(0L, Long::sum);
      long tasks = Math.max(1, Math.min(rows.getNumPartitions(), stored / size / 4));
      JavaRDD<Point> parts = rows.coalesce((int) tasks);
      double[][] sums = PartitionSums.of(parts, part -> sums(part, size));
      Totals totals = totals(sums[2][0], sums[0], sums[1]);
      return spec(iterate(new Products(parts, totals), totals), totals, recentring, whiten);
    } finally {
      rows.unpersist(false);
    }
  }

  /** The sums of the features and of their squares, and then the count. */
  private static double[][] sums(Iterator<Point> rows, int size) {
    double[][] sums = {new double[size], new double[size], new double[1]};
    rows.forEachRemaining(
        row -> {
          row.addTo(1, sums[0]);
          for (int p = 0; p < row.values().length; p++) {
            sums[1][row.index(p)] += row.values()[p] * row.values()[p];
          }
          sums[2][0]++;
        });
    return sums;
  }

  private Totals totals(double count, double[] sum, double[] ofEach) {
    double squares = Arrays.stream(ofEach).sum();
    Matrices.scale(sum, withMean ? 1 / count : 0);
    double trace = squares - count * Matrices.dot(sum, sum);
    if (!Double.isFinite(trace)) {
      throw new BadInputException(
          "Some rows are so much larger than the others that their variance overflows. Scale them"
              + " down, or leave them out.");
    }
    if (trace <= NEGLIGIBLE * squares) {
      throw new BadInputException(
          "The rows are all the same, so they have no principal components. Fit on rows that differ.");
    }
    return new Totals(count, sum, ofEach, trace);
  }

  private Directions iterate(SecondMoments matrix, Totals totals) {
    return new SubspaceIteration(matrix, totals.trace, Math.min(columns(), matrix.size()), seed)
        .find(Math.min(k, matrix.size()), iterations);
  }

  private MapSpec.Components spec(
      Directions found, Totals totals, Recentring recentring, boolean whiten) {
    double[] moments = found.moments();
    float[][] weights = found.weights();
    double[] scales = new double[moments.length];
    for (int j = 0; j < weights.length; j++) {
      double size = Math.sqrt(totals.squares[j]);
      for (int t = 0; t < scales.length; t++) {
        scales[t] += Math.abs(weights[j][t]) * size;
      }
    }
    int[] real =
        IntStream.range(0, scales.length)
            .filter(
                t ->
                    moments[t] > NEGLIGIBLE * scales[t] * scales[t]
                        && moments[t] > SubspaceIteration.SMALLEST_SHARE * moments[0])
            .toArray();
    for (int j = 0; real.length < k && j < weights.length; j++) {
      float[] kept = new float[k];
      for (int t = 0; t < real.length; t++) {
        kept[t] = weights[j][real[t]];
      }
      weights[j] = kept;
    }
    double[] deviations = new double[k];
    double[] shares = new double[k];
    for (int t = 0; t < real.length; t++) {
      deviations[t] =
          recentring.unit() * Math.sqrt(moments[real[t]] / Math.max(1, totals.count - 1));
      shares[t] = moments[real[t]] / totals.trace;
    }
    return new MapSpec.Components(
        recentring.features(), weights, recentring.undo(totals.mean), deviations, shares, whiten);
  }

  /** Each product is one job over the cached rows. */
  private record Products(JavaRDD<Point> rows, Totals totals) implements SecondMoments {
    @Override
    public int size() {
      return totals.mean.length;
    }

    @Override
    public double[] times(float[] matrix, int columns) {
      Broadcast<float[]> sent = JavaSparkContext.fromSparkContext(rows.context()).broadcast(matrix);
      try {
        double[] product =
            PartitionSums.of(
                rows, part -> new double[][] {RowMoments.times(part, sent.value(), columns)})[0];
        RowMoments.add(
            -totals.count, Point.dense(totals.mean), matrix, new double[columns], product);
        return product;
      } finally {
        sent.destroy();
      }
    }
  }
}
