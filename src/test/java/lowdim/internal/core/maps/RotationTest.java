package lowdim.internal.core.maps;

import static org.assertj.core.api.Assertions.assertThat;

import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.Spread;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RotationTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 13, 64, 65, 127, 128, 207})
  void itIsOrthogonalOnBothKernelsAndCanBeUndone(int size) {
    Rotation rotation = new Rotation(size, 1, 0);
    RealMatrix identity = MatrixUtils.createRealIdentityMatrix(size);
    double[][] images = identity.getData();
    double[][] plain = identity.getData();
    rotation.apply(VectorOps.active(), images);
    rotation.apply(VectorOps.plain(), plain);
    RealMatrix matrix = MatrixUtils.createRealMatrix(images);

    assertThat(plain).isDeepEqualTo(images);
    assertThat(matrix.multiply(matrix.transpose()).subtract(identity).getNorm()).isLessThan(1e-12);
    rotation.undo(VectorOps.active(), images);
    assertThat(MatrixUtils.createRealMatrix(images).subtract(identity).getNorm()).isLessThan(1e-12);
  }

  /** At 1,023 the two blocks share one coordinate, and at 513 all but one. */
  @ParameterizedTest
  @ValueSource(ints = {512, 513, 1023})
  void everySpikeComesOutAboutGaussian(int size) {
    double[][] images = MatrixUtils.createRealIdentityMatrix(size).getData();
    new Rotation(size, 2, 0).apply(VectorOps.active(), images);

    // A Gaussian's kurtosis is 3, with a standard error of sqrt(24 / 512) = 0.22 and a long tail.
    // A spike that stayed in one block would have 6.
    for (double[] image : images) {
      assertThat(Spread.of(Point.dense(image)).kurtosis()).isBetween(2.0, 5.5);
    }
  }
}
