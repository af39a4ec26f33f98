package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * Le, Sarlos and Smola's stand-in for a standard Gaussian matrix: blocks S H G P H B of n rows, n
 * being d rounded up to a power of two. B is signs, H the Hadamard transform, P a permutation, G
 * Gaussian, and S gives each row the length of a Gaussian one. A row costs O(max(k, n) log n).
 */
final class FastfoodMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;

  private final double[][] signs;
  private final int[][] permutations;
  private final double[][] gaussians;
  private final double[] scales;

  FastfoodMap(Shape shape) {
    super(shape.inputs(), shape.outputs());
    int n = HadamardMap.rotated(shape, "fastfood").inputs();
    int blocks = (shape.outputs() + n - 1) / n;
    signs = new double[blocks][shape.inputs()];
    permutations = new int[blocks][n];
    gaussians = new double[blocks][n];
    scales = new double[shape.outputs()];
    Draws draws = shape.draws(Purpose.FASTFOOD);
    for (int block = 0; block < blocks; block++) {
      draws.at(block);
      Arrays.setAll(signs[block], j -> draws.nextSign());
      Arrays.setAll(gaussians[block], j -> draws.nextGaussian());
      for (int j = 0; j < n; j++) {
        int other = draws.nextInt(j + 1);
        permutations[block][j] = permutations[block][other];
        permutations[block][other] = j;
      }
      double squaredRowLength = n * Matrices.dot(gaussians[block], gaussians[block]);
      for (int t = block * n; t < Math.min(scales.length, (block + 1) * n); t++) {
        scales[t] = Math.sqrt(draws.nextChiSquare(n) / squaredRowLength);
      }
    }
  }

  @Override
  void map(VectorOps ops, Point row, double[] output) {
    int n = gaussians[0].length;
    double[] values = row.toArray();
    double[] spread = new double[n];
    double[] mixed = new double[n];
    for (int block = 0; block < signs.length; block++) {
      double[] sign = signs[block];
      for (int j = 0; j < values.length; j++) {
        spread[j] = values[j] * sign[j];
      }
      Arrays.fill(spread, values.length, n, 0);
      ops.hadamard(spread);
      int[] permutation = permutations[block];
      double[] gaussian = gaussians[block];
      for (int j = 0; j < n; j++) {
        mixed[j] = spread[permutation[j]] * gaussian[j];
      }
      ops.hadamard(mixed);
      System.arraycopy(mixed, 0, output, block * n, Math.min(n, output.length - block * n));
    }
    for (int t = 0; t < output.length; t++) {
      output[t] *= scales[t];
    }
  }

  @Override
  public void export(Steps steps) {
    int n = gaussians[0].length;
    int all = signs.length * n;
    // The padding is the first feature times zero.
    steps.gather(
        IntStream.range(0, all).map(i -> i % n < inputs() ? i % n : 0).toArray(),
        IntStream.range(0, all)
            .mapToDouble(i -> i % n < inputs() ? signs[i / n][i % n] : 0)
            .toArray());
    steps.hadamard(0, n, signs.length);
    steps.gather(
        IntStream.range(0, all).map(i -> i / n * n + permutations[i / n][i % n]).toArray(),
        Matrices.flatten(gaussians));
    steps.hadamard(0, n, signs.length);
    steps.gather(IntStream.range(0, outputs()).toArray(), scales);
  }
}
