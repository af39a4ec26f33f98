package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * Random signs and a Walsh-Hadamard transform spread a row's length evenly over n coordinates, n
 * being d rounded up to a power of two. A second map then takes those to k. A row costs O(n log n),
 * however sparse it is.
 */
public final class HadamardMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;
  private static final int MAX_INPUTS = 1 << 22;

  private static final double[] SIGNS = {1, -1};

  /** One buffer a thread, which stays in the cache from row to row. */
  private static final ThreadLocal<double[]> BUFFER = ThreadLocal.withInitial(() -> new double[0]);

  /** The signs over sqrt(n), which makes the transform a rotation. */
  private final double[] diagonal;

  private final RowMap reduction;

  private HadamardMap(Shape shape, RowMap reduction) {
    super(shape.inputs(), shape.outputs());
    this.reduction = reduction;
    Draws draws = shape.draws(Purpose.SIGNS);
    diagonal = new double[shape.inputs()];
    Arrays.setAll(diagonal, j -> draws.nextSign() / Math.sqrt(reduction.inputs()));
  }

  /** The subsampled randomized Hadamard transform: k of the coordinates, rescaled. */
  public static RowMap subsampled(Shape shape) {
    Shape rotated = rotated(shape, "hadamard");
    if (shape.outputs() > rotated.inputs()) {
      throw BadInputException.of(
          "k is %d, but hadamard gives at most %d outputs for %d features. Lower k, or use the"
              + " method gaussian.",
          shape.outputs(), rotated.inputs(), shape.inputs());
    }
    return new HadamardMap(shape, SubspaceMap.uniform(rotated, true));
  }

  /**
   * Ailon and Chazelle's fast transform: a sparse Gaussian matrix on the coordinates, whose usual
   * density is min(1, (ln n)^2 / n).
   */
  public static RowMap fjlt(Shape shape, Sparsity sparsity) {
    Shape rotated = rotated(shape, "fjlt");
    int n = rotated.inputs();
    double log = StrictMath.log(n);
    double density = sparsity.densityOr(n == 1 ? 1 : Math.min(1, log * log / n));
    return new HadamardMap(shape, SparseEntries.normals(rotated, density));
  }

  private static long paddedLength(int inputs) {
    return Long.highestOneBit(2L * inputs - 1);
  }

  static Shape rotated(Shape shape, String method) {
    if (shape.inputs() > MAX_INPUTS) {
      throw BadInputException.of(
          "%s makes every row dense, so it takes at most %,d features, and this column has %,d."
              + " Use the method sparse-sign, which works at any width.",
          method, MAX_INPUTS, shape.inputs());
    }
    return new Shape((int) paddedLength(shape.inputs()), shape.outputs(), shape.seed());
  }

  @Override
  void map(VectorOps ops, Point row, double[] output) {
    double[] buffer = BUFFER.get();
    if (buffer.length != reduction.inputs()) {
      buffer = new double[reduction.inputs()];
      BUFFER.set(buffer);
    }
    double[] values = row.toArray();
    for (int j = 0; j < diagonal.length; j++) {
      buffer[j] = values[j] * diagonal[j];
    }
    Arrays.fill(buffer, diagonal.length, buffer.length, 0);
    if (reduction instanceof SubspaceMap sample
        && 4L * output.length <= buffer.length
        && buffer.length >= 8) {
      // Few coordinates are kept, so the last stages are worked out for those alone.
      ops.hadamardAcrossGroups(buffer);
      for (int t = 0; t < output.length; t++) {
        output[t] = lastStages(buffer, sample.feature(t)) * sample.factor(t);
      }
      return;
    }
    ops.hadamard(buffer);
    double[] reduced = reduction.apply(ops, new Point[] {Point.dense(buffer)})[0];
    System.arraycopy(reduced, 0, output, 0, output.length);
  }

  /**
   * One coordinate of the transform of its group of eight, with the whole transform's order of
   * sums.
   */
  private static double lastStages(double[] v, int coordinate) {
    int i = coordinate & -8;
    double four = SIGNS[(coordinate >> 2) & 1];
    double two = SIGNS[(coordinate >> 1) & 1];
    double even = (v[i] + four * v[i + 4]) + two * (v[i + 2] + four * v[i + 6]);
    double odd = (v[i + 1] + four * v[i + 5]) + two * (v[i + 3] + four * v[i + 7]);
    return even + SIGNS[coordinate & 1] * odd;
  }

  @Override
  public void export(Steps steps) {
    int n = reduction.inputs();
    // The padding is the first feature times zero.
    steps.gather(
        IntStream.range(0, n).map(j -> j < inputs() ? j : 0).toArray(), Arrays.copyOf(diagonal, n));
    steps.hadamard(0, n, 1);
    reduction.export(steps);
  }
}
