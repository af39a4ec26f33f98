package lowdim.internal.linalg;

import lowdim.internal.compute.Precision;

/** A matrix of sums of x x' over some rows, known only by its products. */
public interface SecondMoments {
  int size();

  /** The product with a matrix of that many columns. Both have their rows end to end. */
  double[] times(float[] matrix, int columns);

  /** For a symmetric matrix in memory. */
  static SecondMoments of(double[][] moments) {
    return new SecondMoments() {
      @Override
      public int size() {
        return moments.length;
      }

      @Override
      public double[] times(float[] matrix, int columns) {
        return Matrices.flatten(
            Matrices.multiply(moments, Matrices.rows(Precision.DOUBLE.of(matrix), columns)));
      }
    };
  }
}
