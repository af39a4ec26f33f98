package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.SampleRows;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparseRecoveryTest {
  private static final int D = 256;
  private static final List<Point> SIGNALS = SampleRows.sparse(40, D, 5);
  private static final Dataset<Row> ROWS = SampleRows.table(SIGNALS);

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "orthonormal", "rademacher", "hadamard"})
  void enoughOutputsGiveSparseRowsBackAndTooFewDoNot(String method) {
    // Pursuit needs about 2 s ln d = 55 outputs; twice as many leave a wide margin.
    assertThat(recovered(model(method, 110))).isEqualTo(SIGNALS.size());
    // With fewer than 2 s outputs, other rows as sparse have the same projection.
    assertThat(recovered(model(method, 9))).isLessThan(SIGNALS.size() / 4);
  }

  @Test
  void theResidualOfAnyRowIsOrthogonalToTheFeaturesTaken() {
    RandomProjectionModel model = model("gaussian", 40);
    Vector projected = model.project(Vectors.dense(SampleRows.flat(1, D).get(0).values()));
    SparseVector fit = (SparseVector) model.sparseInverseProject(projected, 12);
    double[] residual = model.project(fit).toArray();
    Axpy.add(-1, projected.toArray(), residual);
    assertThat(fit.indices()).hasSize(12);
    for (int feature : fit.indices()) {
      Vector column = model.project(Vectors.sparse(D, new int[] {feature}, new double[] {1}));
      assertThat(Matrices.dot(column.toArray(), residual)).isCloseTo(0, within(1e-10));
    }
  }

  @Test
  void itStopsOnceTheRowIsExplained() {
    RandomProjectionModel model = model("gaussian", 110);
    Vector projected = model.project(Vectors.dense(SIGNALS.get(0).toArray()));
    assertThat(model.sparseInverseProject(projected, 50).numNonzeros()).isEqualTo(5);
    assertThat(model.sparseInverseProject(Vectors.zeros(110), 50).numNonzeros()).isZero();
    assertThatThrownBy(() -> model.sparseInverseProject(projected, 111))
        .hasMessageContaining("from 1 to k");
  }

  @Test
  void featuresThatTheMapIgnoresStayZero() {
    RandomSubspaceModel model = new RandomSubspace().setK(64).fit(ROWS);
    Vector projected = model.project(Vectors.dense(SampleRows.flat(1, D).get(0).values()));
    assertThat(model.sparseInverseProject(projected, 64).toArray())
        .containsExactly(model.inverseProject(projected).toArray(), within(1e-12));
  }

  @Test
  void aTableGetsTheSameRows() {
    RandomProjectionModel model = model("gaussian", 60);
    assertThat(model.sparseInverseTransform(model.transform(ROWS), "back", 5).collectAsList())
        .hasSize(SIGNALS.size())
        .allSatisfy(
            row ->
                assertThat(row.<Vector>getAs("back"))
                    .isEqualTo(model.sparseInverseProject(row.getAs("projected"), 5)));
  }

  private static RandomProjectionModel model(String method, int k) {
    return new RandomProjection().setMethod(method).setK(k).fit(ROWS);
  }

  private static long recovered(RandomProjectionModel model) {
    return SIGNALS.stream()
        .map(signal -> Vectors.dense(signal.toArray()))
        .filter(
            row -> Vectors.sqdist(row, model.sparseInverseProject(model.project(row), 5)) < 1e-20)
        .count();
  }
}
