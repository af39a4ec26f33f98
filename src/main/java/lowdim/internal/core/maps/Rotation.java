package lowdim.internal.core.maps;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.GramSchmidt;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * A seeded orthogonal map of exactly d coordinates, in O(d log d) time. Each round shuffles the
 * coordinates, flips their signs, and applies a Walsh-Hadamard transform to the first n and then to
 * the last n, where n is the largest power of two up to d. So nothing is padded.
 */
public final class Rotation implements Serializable {
  private static final long serialVersionUID = 1L;

  /** One round spreads a spike evenly, the second makes it Gaussian, and the third is to spare. */
  private static final int ROUNDS = 3;

  /** Rounds give too few different maps of few coordinates, so those get a uniform matrix. */
  private static final int WIDEST_MATRIX = 64;

  private final int size;

  /** Null where there are rounds. */
  private final double[][] matrix;

  /** In each round, the coordinate that moves to each place, and its sign over the root of n. */
  private final int[][] sources;

  private final double[][] factors;

  /**
   * Further signs for what both blocks hold. Without them the second transform could undo the
   * first.
   */
  private final double[][] between;

  /** Rotations of one seed and different indices are independent. */
  public Rotation(int size, long seed, int index) {
    this.size = size;
    Draws draws = new Draws(seed, Purpose.ROTATION).at(index);
    matrix = size <= WIDEST_MATRIX ? uniform(size, draws) : null;
    sources = new int[matrix == null ? ROUNDS : 0][size];
    factors = new double[sources.length][size];
    between = new double[sources.length][2 * Integer.highestOneBit(size) - size];
    for (int round = 0; round < sources.length; round++) {
      for (int j = 0; j < size; j++) {
        int other = draws.nextInt(j + 1);
        sources[round][j] = sources[round][other];
        sources[round][other] = j;
        factors[round][j] = draws.nextSign() * blockScale();
      }
      Arrays.setAll(between[round], j -> draws.nextSign() * blockScale());
    }
  }

  private static double[][] uniform(int size, Draws draws) {
    double[][] rows = new double[size][size];
    for (double[] row : rows) {
      Arrays.setAll(row, j -> draws.nextGaussian());
    }
    return GramSchmidt.basisOf(rows);
  }

  private double blockScale() {
    return 1 / Math.sqrt(Integer.highestOneBit(size));
  }

  /** Rotates the rows in place. */
  public void apply(VectorOps ops, double[][] rows) {
    int n = Integer.highestOneBit(size);
    int rest = size - n;
    double[] head = new double[n];
    double[] tail = new double[rest == 0 ? 0 : n];

    for (double[] row : rows) {
      if (matrix != null) {
        Point copy = Point.dense(row.clone());
        Arrays.setAll(row, t -> copy.dot(matrix[t]));
      }
      for (int round = 0; round < sources.length; round++) {
        gather(row, round, 0, head, 0);
        ops.hadamard(head);
        if (rest == 0) {
          System.arraycopy(head, 0, row, 0, n);
          continue;
        }
        System.arraycopy(head, rest, tail, 0, n - rest);
        multiply(tail, between[round]);
        gather(row, round, n, tail, n - rest);
        ops.hadamard(tail);
        System.arraycopy(head, 0, row, 0, rest);
        System.arraycopy(tail, 0, row, rest, n);
      }
    }
  }

  private static void multiply(double[] block, double[] factors) {
    for (int j = 0; j < factors.length; j++) {
      block[j] *= factors[j];
    }
  }

  private void gather(double[] row, int round, int from, double[] block, int at) {
    int[] source = sources[round];
    double[] factor = factors[round];
    for (int j = 0; j < block.length - at; j++) {
      block[at + j] = row[source[from + j]] * factor[from + j];
    }
  }

  /** Undoes {@link #apply}, in place. */
  public void undo(VectorOps ops, double[][] rows) {
    int n = Integer.highestOneBit(size);
    int rest = size - n;
    double[] block = new double[n];
    for (double[] row : rows) {
      if (matrix != null) {
        double[] copy = row.clone();
        Arrays.fill(row, 0);
        IntStream.range(0, size).forEach(t -> Axpy.add(copy[t], matrix[t], row));
      }
      for (int round = sources.length - 1; round >= 0; round--) {
        double[] moved = row.clone();
        if (rest > 0) {
          System.arraycopy(moved, rest, block, 0, n);
          ops.hadamard(block);
          multiply(block, between[round]);
          System.arraycopy(block, 0, moved, rest, n);
        }
        System.arraycopy(moved, 0, block, 0, n);
        ops.hadamard(block);
        System.arraycopy(block, 0, moved, 0, n);
        for (int j = 0; j < size; j++) {
          row[sources[round][j]] = moved[j] * factors[round][j];
        }
      }
    }
  }

  /** Adds the steps of {@link #apply}. */
  public void export(Steps steps) {
    if (matrix != null) {
      double[][] columns = Matrices.transpose(matrix);
      steps.matrix(size, j -> columns[j]);
    }
    int n = Integer.highestOneBit(size);
    for (int round = 0; round < sources.length; round++) {
      steps.gather(sources[round], factors[round]);
      steps.hadamard(0, n, 1);
      if (size > n) {
        double[] signs = new double[size];
        Arrays.fill(signs, 1);
        System.arraycopy(between[round], 0, signs, size - n, between[round].length);
        steps.multiply(signs);
        steps.hadamard(size - n, n, 1);
      }
    }
  }
}
