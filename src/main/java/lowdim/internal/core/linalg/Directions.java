package lowdim.internal.core.linalg;

import java.util.Arrays;
import lowdim.internal.core.compute.Precision;

/**
 * The leading eigenvectors of a matrix of second moments. Each has its largest entry positive.
 *
 * @param weights {@code weights[j][t]} is the weight of feature j in direction t
 * @param moments the eigenvalues, in descending order
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Directions(float[][] weights, double[] moments) {
  /** The first {@code count}, exactly, at a cost of size cubed. The matrix is overwritten. */
  public static Directions exactly(double[][] matrix, int count) {
    SymmetricEigen eigen = SymmetricEigen.of(matrix);
    double[][] first = Arrays.copyOf(eigen.vectors(), count);
    return withFixedSigns(
        Precision.SINGLE.round(Matrices.transpose(first)), Arrays.copyOf(eigen.values(), count));
  }

  static Directions withFixedSigns(float[][] weights, double[] moments) {
    float[] largest = new float[moments.length];
    for (float[] row : weights) {
      for (int t = 0; t < row.length; t++) {
        largest[t] = Math.abs(row[t]) > Math.abs(largest[t]) ? row[t] : largest[t];
      }
    }
    for (float[] row : weights) {
      for (int t = 0; t < row.length; t++) {
        row[t] *= Math.signum(largest[t]);
      }
    }
    return new Directions(weights, moments);
  }
}
