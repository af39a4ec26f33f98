package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.ml.spark.Cached;
import lowdim.internal.ml.stage.LinearProjectionModel;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import lowdim.testing.RealData;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StratifiedRandomSubspaceTest {
  /** Features 0 to 9 follow one signal at different strengths, and the other 30 another, evenly. */
  private static Dataset<Row> twoGroups() {
    double[][] signals = Labelled.gaussian(200, 2, 1);
    double[][] rows = new double[200][40];
    for (int i = 0; i < rows.length; i++) {
      for (int j = 0; j < 40; j++) {
        rows[i][j] = j < 10 ? (10 + j) * signals[i][0] : 10 * signals[i][1];
      }
    }
    return Labelled.table(rows, new double[200]);
  }

  @ParameterizedTest
  @CsvSource({"proportional, 2", "neyman, 7"})
  void findsTheGroupsAndScalesEachByItsShare(String allocation, int fromFirst) {
    StratifiedRandomSubspaceModel model =
        new StratifiedRandomSubspace()
            .setK(8)
            .setNumStrata(2)
            .setAllocation(allocation)
            .fit(twoGroups());
    // By size 10 : 30. By spread, the even group needs only the one feature that it must have.
    assertThat(Arrays.stream(model.selectedFeatures()).filter(j -> j < 10).count())
        .isEqualTo(fromFirst);
    double[] ones = new double[40];
    Arrays.fill(ones, 1);
    double[] factors =
        IntStream.range(0, 8)
            .mapToDouble(t -> Math.sqrt(t < fromFirst ? 10.0 / fromFirst : 30.0 / (8 - fromFirst)))
            .toArray();
    assertThat(model.project(Vectors.dense(ones)).toArray()).isEqualTo(factors);
    assertThat(model.selectedNames()[0]).isEqualTo("features_" + model.selectedFeatures()[0]);
  }

  @Test
  void theInverseTransformProjectsBackToTheProjection() {
    for (Estimator<?> stage :
        List.of(new StratifiedRandomSubspace().setK(6), new RandomProjection().setK(6))) {
      LinearProjectionModel<?> model = (LinearProjectionModel<?>) stage.fit(twoGroups());
      for (Row row : model.inverseTransform(model.transform(twoGroups()), "back").takeAsList(5)) {
        Vector projected = row.getAs("projected");
        assertThat(model.project(row.getAs("back")).toArray())
            .containsExactly(projected.toArray(), within(1e-7 * Vectors.norm(projected, 2)));
      }
    }
  }

  @Test
  void wrongStrataAreRefused() {
    assertThatThrownBy(
            () -> new StratifiedRandomSubspace().setK(4).setStrata(new int[3]).fit(twoGroups()))
        .hasMessageContainingAll("3 entries", "40 features");
    assertThatThrownBy(
            () -> new StratifiedRandomSubspace().setK(4).setNumStrata(5).fit(twoGroups()))
        .hasMessageContainingAll("numStrata", "Raise k");
  }

  @ParameterizedTest
  @ValueSource(strings = {"fashion-mnist", "mnist"})
  @EnabledIfEnvironmentVariable(named = "LOWDIM_DATA", matches = ".+")
  void distortsImagesAFifthLessThanAPlainSubspace(String name) {
    Dataset<Row> all =
        Input.read(
                LocalSpark.session(),
                RealData.path(name + "/t10k-images-idx3-ubyte.gz").toString(),
                new ReadOptions(),
                notice -> {})
            .rows();
    List<Row> rows = all.select("features").takeAsList(4000);
    Vector[] seen =
        rows.subList(0, 2000).stream().map(row -> row.<Vector>getAs(0)).toArray(Vector[]::new);
    List<Vector> unseen =
        rows.subList(2000, 4000).stream().map(row -> row.<Vector>getAs(0)).toList();
    try (Cached train = new Cached(Labelled.table(seen, new double[2000]))) {
      double plain = 0;
      double stratified = 0;
      for (int seed = 1; seed <= 20; seed++) {
        plain +=
            rms(
                new RandomSubspace().setK(50).setNumFeatures(784).setSeed(seed).fit(train.rows()),
                unseen);
        stratified +=
            rms(
                new StratifiedRandomSubspace()
                    .setK(50)
                    .setNumFeatures(784)
                    .setSeed(seed)
                    .fit(train.rows()),
                unseen);
      }
      System.out.printf(
          Locale.ROOT,
          "%s, k = 50: rms %.4f stratified, %.4f plain%n",
          name,
          stratified / 20,
          plain / 20);
      assertThat(stratified).isLessThan(0.8 * plain);
    }
  }

  private static double rms(ProjectionModel<?> model, List<Vector> rows) {
    double sum = 0;
    for (int i = 1; i < rows.size(); i++) {
      Vector a = rows.get(i - 1);
      Vector b = rows.get(i);
      sum +=
          Math.pow(
              Math.sqrt(Vectors.sqdist(model.project(a), model.project(b)) / Vectors.sqdist(a, b))
                  - 1,
              2);
    }
    return Math.sqrt(sum / (rows.size() - 1));
  }
}
