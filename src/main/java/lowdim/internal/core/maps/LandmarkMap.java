package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Elementary;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;

/**
 * Maps a row to its kernel values with m fixed rows, the landmarks. All m values come from one
 * matrix product.
 */
public final class LandmarkMap extends NonlinearMap {
  private static final long serialVersionUID = 1L;

  /** Landmarks with fewer non-zeros than one in this many are held as a sparse matrix. */
  private static final int SPARSITY = 16;

  /** The kernel function. */
  public enum Kernel {
    /** exp(-|x - y|^2 / (2 sigma^2)). */
    RBF,
    /** (1 + x.y / sigma^2)^degree. */
    POLYNOMIAL,
    /** The dot product. */
    LINEAR
  }

  private final Kernel kernel;
  private final double sigma;
  private final int degree;

  /**
   * Null, or what is taken from rows and landmarks first: |x|^2 + |y|^2 - 2 x.y loses its precision
   * far from the origin. Sparse landmarks are near it, and centring would make them dense.
   */
  private final double[] centre;

  private final double[] squaredLengths;

  private LandmarkMap(Point[] landmarks, double[] centre, Kernel kernel, double sigma, int degree) {
    super(isSparse(landmarks) ? sparseProduct(landmarks) : denseProduct(landmarks));
    this.kernel = kernel;
    this.sigma = sigma;
    this.degree = degree;
    this.centre = centre;
    squaredLengths = Arrays.stream(landmarks).mapToDouble(this::squaredLength).toArray();
  }

  /** A kernel ignores sigma or degree when its formula lacks it. */
  public static RowMap of(Point[] landmarks, Kernel kernel, double sigma, int degree) {
    double[] centre = null;
    if (kernel == Kernel.RBF && !isSparse(landmarks)) {
      centre = new double[landmarks[0].size()];
      for (Point landmark : landmarks) {
        landmark.addTo(1.0 / landmarks.length, centre);
      }
    }
    return new LandmarkMap(centred(landmarks, centre), centre, kernel, sigma, degree);
  }

  @Override
  public double[][] apply(VectorOps ops, RowBlock rows) {
    return super.apply(ops, RowBlock.of(centred(rows.points(), centre)));
  }

  @Override
  double[] finish(Point row, double[] dots) {
    double rate = 1 / (sigma * sigma);
    if (kernel == Kernel.RBF) {
      double squaredLength = squaredLength(row);
      for (int t = 0; t < dots.length; t++) {
        dots[t] = Math.min(0, (dots[t] - 0.5 * (squaredLength + squaredLengths[t])) * rate);
      }
      Elementary.exp(dots);
    } else if (kernel == Kernel.POLYNOMIAL) {
      Arrays.setAll(dots, t -> power(1 + dots[t] * rate));
    }
    return dots;
  }

  @Override
  public void export(Steps steps) {
    if (centre != null) {
      steps.subtract(centre);
    }
    super.export(steps);
  }

  @Override
  void exportFinish(Steps steps) {
    if (kernel == Kernel.RBF) {
      steps.rbf(squaredLengths, sigma);
    } else if (kernel == Kernel.POLYNOMIAL) {
      steps.multiply(1 / (sigma * sigma));
      steps.subtract(-1);
      steps.power(degree);
    }
  }

  private double power(double base) {
    double power = base;
    for (int i = 1; i < degree; i++) {
      power *= base;
    }
    return power;
  }

  /** Rows that were not centred come in either storage, and only a sum in order suits both. */
  private double squaredLength(Point row) {
    if (centre != null) {
      return Matrices.dot(row.values(), row.values());
    }
    double sum = 0;
    for (double value : row.values()) {
      sum += value * value;
    }
    return sum;
  }

  private static Point[] centred(Point[] rows, double[] centre) {
    return centre == null
        ? rows
        : Arrays.stream(rows).map(row -> Point.dense(row.minus(centre))).toArray(Point[]::new);
  }

  private static boolean isSparse(Point[] landmarks) {
    long nonZeros = Arrays.stream(landmarks).mapToLong(Point::nonZeros).sum();
    return nonZeros * SPARSITY < (long) landmarks.length * landmarks[0].size();
  }

  private static RowMap denseProduct(Point[] landmarks) {
    return new StoredMatrixMap(
        Matrices.transpose(Arrays.stream(landmarks).map(Point::toArray).toArray(double[][]::new)));
  }

  private static RowMap sparseProduct(Point[] landmarks) {
    int width = landmarks[0].size();
    HeapBudget.require(
        width, "An index of the landmarks", "Project the rows with sparse-sign first");
    int[] starts = new int[width + 1];
    for (Point landmark : landmarks) {
      IntStream.range(0, landmark.values().length).forEach(p -> starts[landmark.index(p)]++);
    }
    Arrays.parallelPrefix(starts, Integer::sum);
    int[] targets = new int[starts[width]];
    double[] weights = new double[starts[width]];
    // Each column is filled from its end, which leaves its start behind.
    for (int t = landmarks.length - 1; t >= 0; t--) {
      double[] values = landmarks[t].values();
      for (int p = 0; p < values.length; p++) {
        int entry = --starts[landmarks[t].index(p)];
        targets[entry] = t;
        weights[entry] = values[p];
      }
    }
    return new StoredSparseMap(landmarks.length, starts, targets, weights);
  }
}
