package lowdim.internal.core.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Directions;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowMoments;
import lowdim.internal.core.linalg.SecondMoments;
import lowdim.internal.core.linalg.SubspaceIteration;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.SparseEntries;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.spec.ModelState;

/**
 * Reduces a row to the few floats from which the {@link CoarseQuantizer} chooses its cell. A poor
 * reduction makes queries probe more cells but does not lower recall, since the probing is tuned on
 * the resulting cells.
 */
public final class CoarseProjection implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Rows from which to learn one. */
  public static final int SAMPLE = 1000;

  private static final int MOST_COMPONENTS = 128;
  private static final int COMPONENT_STEP = 32;
  private static final double VARIANCE_KEPT = 0.85;

  /**
   * Rows whose components hold less of the variance keep all their features, if the driver has
   * room.
   */
  private static final double LEAST_VARIANCE = 0.7;

  /**
   * Of a table's width times the root of its rows, with which the sample for the centroids grows.
   */
  private static final double ROOM = 1e6;

  /** Wider rows go through a sparse-sign projection first, so that they never become dense. */
  private static final int WIDEST_DENSE = 4097;

  private static final int SKETCH = 1024;

  /** Of a reduced value. Outliers are cut here, so that no sum of squares overflows a float. */
  private static final float LARGEST = 1e12f;

  private final int width;
  private final long seed;
  private final double[] centre;
  private final double scale;

  /** By input and then by component, or empty if all features are kept. */
  private final float[][] basis;

  /** Null unless the rows are wide. */
  private final RowMap sketch;

  private transient VectorOps.Product<float[]> product;

  private CoarseProjection(int width, long seed, double[] centre, double scale, float[][] basis) {
    this.width = width;
    this.seed = seed;
    this.centre = centre;
    this.scale = scale;
    this.basis = basis;
    sketch = sketch(width, seed);
  }

  private static RowMap sketch(int width, long seed) {
    return width > WIDEST_DENSE
        ? SparseEntries.sparseSign(new Shape(width, SKETCH, seed), new Sparsity(null, 2))
        : null;
  }

  /**
   * The principal components of a sample of a table's rows, as many as hold most of its variance.
   */
  public static CoarseProjection fit(Point[] sample, long tableRows, long seed) {
    int width = sample[0].size();
    double[][] rows = dense(sketch(width, seed), sample);
    // Medians, which an outlier cannot move.
    double[] centre =
        Arrays.stream(Matrices.transpose(Arrays.copyOf(rows, Math.min(rows.length, 65))))
            .mapToDouble(CoarseProjection::median)
            .toArray();
    double spread =
        median(
            Arrays.stream(rows)
                .mapToDouble(row -> Matrices.largest(Point.dense(row).minus(centre)))
                .toArray());
    double scale =
        Math.scalb(
            1.0, spread == 0 ? 0 : Math.max(-1000, Math.min(1000, -Math.getExponent(spread))));
    CoarseProjection centring = new CoarseProjection(width, seed, centre, scale, new float[0][]);
    // Cosine adds one feature.
    return centre.length <= MOST_COMPONENTS + 1
        ? centring
        : new CoarseProjection(
            width,
            seed,
            centre,
            scale,
            components(
                centring.apply(sample), width * Math.sqrt((double) tableRows) <= ROOM, seed));
  }

  /** Values that overflowed do not count. */
  private static double median(double[] values) {
    double[] finite = Arrays.stream(values).filter(Double::isFinite).sorted().toArray();
    return finite.length == 0 ? 0 : finite[finite.length / 2];
  }

  private static float[][] components(float[][] sample, boolean mayKeepAll, long seed) {
    // Unit rows, so that no outlier takes the components for itself.
    List<Point> rows =
        Arrays.stream(sample).map(row -> Point.dense(Precision.DOUBLE.of(row)).unit()).toList();
    SecondMoments moments =
        new SecondMoments() {
          @Override
          public int size() {
            return sample[0].length;
          }

          @Override
          public double[] times(float[] matrix, int count) {
            return RowMoments.times(rows.iterator(), matrix, count);
          }
        };
    Directions found =
        new SubspaceIteration(moments, sample.length, MOST_COMPONENTS, seed)
            .find(MOST_COMPONENTS, OptionalInt.of(1));
    if (mayKeepAll && Arrays.stream(found.moments()).sum() < LEAST_VARIANCE * sample.length) {
      return new float[0][];
    }
    int kept =
        IntStream.iterate(COMPONENT_STEP, count -> count + COMPONENT_STEP)
            .filter(
                count ->
                    count == MOST_COMPONENTS
                        || Arrays.stream(found.moments(), 0, count).sum()
                            >= VARIANCE_KEPT * sample.length)
            .findFirst()
            .orElseThrow();
    return Arrays.stream(found.weights())
        .map(row -> Arrays.copyOf(row, kept))
        .toArray(float[][]::new);
  }

  /** What it multiplies distances by, before it drops components. */
  double scale() {
    return scale;
  }

  int inputs() {
    return width;
  }

  public boolean reduces() {
    return outputs() < width;
  }

  public int outputs() {
    return basis.length == 0 ? centre.length : basis[0].length;
  }

  /** A row gets the same bits in any company. */
  public float[][] apply(Point[] rows) {
    double[][] dense = dense(sketch, rows);
    float[][] scaled = new float[rows.length][centre.length];
    double[] room = new double[centre.length];
    for (int r = 0; r < rows.length; r++) {
      double[] row = dense[r];
      for (int j = 0; j < room.length; j++) {
        room[j] = (row[j] - centre[j]) * scale;
      }
      VectorOps.active().narrow(room, scaled[r]);
    }
    float[][] reduced = scaled;
    if (basis.length > 0) {
      reduced = new float[rows.length][outputs()];
      product().addTo(scaled, 0, reduced);
    }
    for (float[] row : reduced) {
      for (int t = 0; t < row.length; t++) {
        row[t] = Math.abs(row[t]) <= LARGEST ? row[t] : row[t] < 0 ? -LARGEST : LARGEST;
      }
    }
    return reduced;
  }

  private static double[][] dense(RowMap sketch, Point[] rows) {
    return sketch == null
        ? Arrays.stream(rows).map(Point::toArray).toArray(double[][]::new)
        : sketch.apply(VectorOps.active(), rows);
  }

  private synchronized VectorOps.Product<float[]> product() {
    if (product == null) {
      product = VectorOps.active().product(basis);
    }
    return product;
  }

  ModelState state() {
    ModelState state =
        ModelState.EMPTY
            .with("width", width)
            .with("seed", Long.toString(seed))
            .with("centre", centre)
            .with("scale", scale)
            .with("outputs", outputs());
    return basis.length == 0 ? state : state.with("basis", basis);
  }

  static CoarseProjection load(ModelState state) {
    return new CoarseProjection(
        state.integer("width"),
        Long.parseLong(state.text("seed")),
        state.numbers("centre"),
        state.number("scale"),
        state.has("basis") ? state.floatRows("basis", state.integer("outputs")) : new float[0][]);
  }
}
