package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.SupervisedEstimator;
import lowdim.testing.Labelled;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.stat.descriptive.rank.Median;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Both supervised stages against Q = X' H L H X, formed densely. */
class SupervisedTest {
  private static final int N = 30;
  private static final int WIDTH = 5;
  private static final double[][] ROWS = Labelled.gaussian(N, WIDTH, 1);

  private static double[] labels(String type) {
    return IntStream.range(0, N)
        .mapToDouble(
            i -> type.equals("class") ? i % 7 % 4 - 1 : ROWS[i][0] + ROWS[i][1] * ROWS[i][2])
        .toArray();
  }

  private static RealMatrix matrix(ToDoubleBiFunction<Integer, Integer> entry) {
    double[][] entries = new double[N][N];
    IntStream.range(0, N).forEach(i -> Arrays.setAll(entries[i], j -> entry.applyAsDouble(i, j)));
    return MatrixUtils.createRealMatrix(entries);
  }

  private static RealMatrix dependence(RealMatrix x, String type) {
    double[] y = labels(type);
    double sigma =
        new Median()
            .evaluate(
                IntStream.range(0, N * N)
                    .filter(p -> p / N < p % N)
                    .mapToDouble(p -> Math.abs(y[p / N] - y[p % N]))
                    .toArray());
    RealMatrix kernel =
        matrix(
            (i, j) ->
                type.equals("class")
                    ? (y[i] == y[j] ? 1 : 0)
                    : Math.exp(-Math.pow((y[i] - y[j]) / sigma, 2) / 2));
    RealMatrix centred = matrix((i, j) -> (i.equals(j) ? 1 : 0) - 1.0 / N).multiply(x);
    return centred.transpose().multiply(kernel).multiply(centred);
  }

  private static RealMatrix images(ProjectionModel<?> model, double[][] rows) {
    return MatrixUtils.createRealMatrix(
        Arrays.stream(rows)
            .map(row -> model.project(Vectors.dense(row)).toArray())
            .toArray(double[][]::new));
  }

  @ParameterizedTest
  @CsvSource({"class, linear", "numeric, linear", "class, rbf", "numeric, rbf"})
  void supervisedPcaProjectsOnTheTopEigenvectors(String type, String kernel) {
    RealMatrix x =
        kernel.equals("linear")
            ? MatrixUtils.createRealMatrix(ROWS)
            : matrix(
                (i, j) -> Math.exp(-Math.pow(MathArrays.distance(ROWS[i], ROWS[j]) / 2, 2) / 2));
    RealMatrix q = dependence(x, type);
    EigenDecomposition eigen = new EigenDecomposition(q.add(q.transpose()));
    SupervisedPCAModel model =
        new SupervisedPCA()
            .setKernel(kernel)
            .setSigma(2)
            .setK(4)
            .fit(Labelled.table(ROWS, labels(type)));
    assertThat(model.getLabelType()).isEqualTo(type);
    RealMatrix images = images(model, ROWS);
    for (int t = 0; t < 4; t++) {
      RealVector expected = x.operate(eigen.getEigenvector(t));
      RealVector actual = images.getColumnVector(t);
      // Four classes have three directions.
      double factor = type.equals("class") && t == 3 ? 0 : Math.signum(expected.dotProduct(actual));
      // The label kernel is exact to its jitter of 1e-10, over eigenvalue gaps above 1e-3.
      assertThat(actual.toArray())
          .containsExactly(expected.mapMultiply(factor).toArray(), within(1e-6));
    }
  }

  @ParameterizedTest
  @CsvSource({"class, linear", "numeric, linear", "class, rbf"})
  void supervisedRandomProjectionHasTheGramMatrixOfQ(String type, String kernel) {
    int k = 20_000;
    Dataset<Row> table = Labelled.table(ROWS, labels(type));
    RealMatrix x =
        kernel.equals("linear")
            ? MatrixUtils.createRealMatrix(ROWS)
            : images(new RandomFourierFeatures().setSigma(2).setK(16).fit(table), ROWS);
    RealMatrix q = dependence(x, type);
    RealMatrix expected = x.multiply(q).multiply(x.transpose()).scalarMultiply(k / q.getTrace());
    RealMatrix images =
        images(
            new SupervisedRandomProjection()
                .setKernel(kernel)
                .setSigma(2)
                .setNumKernelFeatures(16)
                .setK(k)
                .fit(table),
            ROWS);
    // A sample covariance of k draws in at most 5 directions has a relative error of sqrt(6/k).
    assertThat(images.multiply(images.transpose()).subtract(expected).getFrobeniusNorm())
        .isLessThan(5 * Math.sqrt(6.0 / k) * expected.getFrobeniusNorm());
  }

  @Test
  void marksItsOutputAndNeedsNoLabelsToTransform() {
    Dataset<Row> table = Labelled.table(ROWS, labels("class"));
    for (SupervisedEstimator<?, ?> stage :
        List.of(new SupervisedPCA().setK(2), new SupervisedRandomProjection().setK(2))) {
      StructField after =
          stage.fit(table).transform(table.drop("label")).schema().apply("projected");
      assertThat(after.metadata().getBoolean("lowdim.usedLabels")).isTrue();
      // What the model learnt from is known only after the fit.
      Metadata known =
          new MetadataBuilder()
              .withMetadata(after.metadata())
              .remove("lowdim.learnt")
              .remove("lowdim.inputCol")
              .build();
      assertThat(stage.transformSchema(table.schema()).apply("projected"))
          .isEqualTo(new StructField("projected", after.dataType(), true, known));
    }
  }

  @Test
  void aMissingLabelFollowsHandleInvalid() {
    Dataset<Row> table = Labelled.table(ROWS, labels("class"));
    Dataset<Row> holes = table.selectExpr("features", "nullif(label, 0) label");
    SupervisedPCA stage = new SupervisedPCA().setK(2).setNumFeatures(WIDTH);
    assertThatThrownBy(() -> stage.fit(holes))
        .hasMessageContainingAll("the label null", "handleInvalid");
    assertThat(images(stage.setHandleInvalid("skip").fit(holes), ROWS))
        .isEqualTo(images(stage.fit(table.where("label != 0")), ROWS));
    assertThatThrownBy(() -> stage.fit(table.where("label = 0")))
        .hasMessageContaining("fewer than two different labels");
  }
}
