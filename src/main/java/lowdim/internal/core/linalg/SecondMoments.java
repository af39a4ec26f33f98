package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;

/**
 * The sum of the outer products x x' over some rows, as a matrix that can only be multiplied with,
 * so that it need not be stored.
 */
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

  /** The same in single precision, for a matrix that has no more digits than that. */
  static SecondMoments inSingle(double[][] moments) {
    float[][] rounded = Precision.SINGLE.round(moments);
    return new SecondMoments() {
      @Override
      public int size() {
        return rounded.length;
      }

      @Override
      public double[] times(float[] matrix, int columns) {
        float[][] right = new float[size()][];
        Arrays.setAll(right, j -> Arrays.copyOfRange(matrix, j * columns, (j + 1) * columns));
        float[][] product = Precision.SINGLE.allocate(size(), columns);
        VectorOps.active().product(right).addTo(rounded, 0, product);
        return Matrices.flatten(
            Arrays.stream(product).map(Precision.DOUBLE::of).toArray(double[][]::new));
      }
    };
  }
}
