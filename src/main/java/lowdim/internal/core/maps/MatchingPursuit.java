package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.Locale;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;

/**
 * Orthogonal matching pursuit: from k outputs of a linear map back to a row with few non-zeros.
 * Each step takes the feature whose column best matches what is still unexplained, and then fits
 * all the features taken so far by least squares. A row costs O(dk) for each non-zero.
 */
public final class MatchingPursuit implements RowMap {
  private static final long serialVersionUID = 1L;

  /** A match below this, relative to the largest output, is rounding error. */
  private static final double NEGLIGIBLE = 1e-10;

  /** The output of each feature, scaled to length 1, or zero where the map ignores the feature. */
  private final double[][] columns;

  private final double[] lengths;
  private final int maxNonZeros;

  public MatchingPursuit(RowMap linear, int maxNonZeros) {
    int d = linear.inputs();
    int k = linear.outputs();
    if (maxNonZeros < 1 || maxNonZeros > k) {
      throw BadInputException.of(
          "maxNonZeros cannot be %d. Set it to a whole number from 1 to k, which is %d.",
          maxNonZeros, k);
    }
    HeapBudget.require(
        2.0 * d * (k + 16),
        String.format(Locale.ROOT, "Sparse recovery of %,d features from %,d", d, k),
        "Project fewer features");
    this.maxNonZeros = maxNonZeros;
    columns = new double[d][];
    lengths = new double[d];
    for (int j = 0; j < d; j++) {
      columns[j] = linear.apply(Point.sparse(d, new int[] {j}, new double[] {1}));
      lengths[j] = Math.sqrt(Matrices.dot(columns[j], columns[j]));
      Matrices.scale(columns[j], lengths[j] == 0 ? 0 : 1 / lengths[j]);
    }
  }

  @Override
  public int inputs() {
    return columns[0].length;
  }

  @Override
  public int outputs() {
    return columns.length;
  }

  @Override
  public double[][] apply(VectorOps ops, Point[] rows) {
    return Arrays.stream(rows).map(this::recover).toArray(double[][]::new);
  }

  /** Keeps the columns taken as QR, so that a step costs one more column of each. */
  private double[] recover(Point projected) {
    double[] residual = projected.toArray().clone();
    double floor = NEGLIGIBLE * Arrays.stream(residual).map(Math::abs).max().orElseThrow();
    int[] taken = new int[maxNonZeros];
    double[][] q = new double[maxNonZeros][];
    double[][] r = new double[maxNonZeros][];
    double[] weights = new double[maxNonZeros];
    double[] matches = new double[columns.length];
    int count = 0;
    for (; count < maxNonZeros; count++) {
      Arrays.setAll(matches, j -> Math.abs(Matrices.dot(columns[j], residual)));
      taken[count] = Matrices.argmax(matches);
      if (matches[taken[count]] <= floor) {
        break;
      }
      q[count] = columns[taken[count]].clone();
      r[count] = orthonormalize(q, count);
      weights[count] = Matrices.dot(q[count], residual);
      Axpy.add(-weights[count], q[count], residual);
    }
    double[] row = new double[columns.length];
    for (int i = count - 1; i >= 0; i--) {
      double weight = weights[i] / r[i][i];
      for (int earlier = 0; earlier < i; earlier++) {
        weights[earlier] -= weight * r[i][earlier];
      }
      row[taken[i]] = weight / lengths[taken[i]];
    }
    return row;
  }

  /** Makes {@code q[last]} orthonormal to those before it, and returns its column of R. */
  private static double[] orthonormalize(double[][] q, int last) {
    double[] column = new double[last + 1];
    for (int i = 0; i < last; i++) {
      column[i] = Matrices.dot(q[i], q[last]);
      Axpy.add(-column[i], q[i], q[last]);
    }
    column[last] = Math.sqrt(Matrices.dot(q[last], q[last]));
    Matrices.scale(q[last], 1 / column[last]);
    return column;
  }
}
