package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.testing.Labelled;
import lowdim.testing.SampleRows;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Against Commons Math's exact solver, on the rows' own dot products where they are wide. */
class RandomizedPCATest {
  private static Dataset<Row> table(double[][] rows) {
    return Labelled.table(
        Arrays.stream(rows).map(row -> Vectors.dense(row).compressed()).toArray(Vector[]::new),
        new double[rows.length]);
  }

  private static double[][] rows(
      int count, int width, double density, double decay, double offset) {
    Random random = new Random(1);
    double[][] rows = new double[count][width];
    for (double[] row : rows) {
      Arrays.setAll(
          row,
          j ->
              random.nextDouble() < density
                  ? (offset + random.nextGaussian()) * Math.pow(1 + j, -decay)
                  : 0);
    }
    return rows;
  }

  private static RealMatrix centred(double[][] rows) {
    RealMatrix matrix = MatrixUtils.createRealMatrix(rows);
    for (int j = 0; j < rows[0].length; j++) {
      matrix.setColumnVector(
          j, matrix.getColumnVector(j).mapSubtract(StatUtils.mean(matrix.getColumn(j))));
    }
    return matrix;
  }

  /** The sums of squares along the true components. */
  private static double[] exact(RealMatrix rows) {
    RealMatrix gram =
        rows.getRowDimension() < rows.getColumnDimension()
            ? rows.multiply(rows.transpose())
            : rows.transpose().multiply(rows);
    return new EigenDecomposition(gram).getRealEigenvalues();
  }

  private static RealMatrix outputs(RandomizedPCAModel model, double[][] rows) {
    return MatrixUtils.createRealMatrix(
        Arrays.stream(rows)
            .map(row -> model.project(Vectors.dense(row)).toArray())
            .toArray(double[][]::new));
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "solved whole, 300, 40, 1, 0.5, 3",
    "covariance, 200, 700, 1, 0.5, 0",
    "covariance of noise, 300, 600, 1, 0, 0",
    "covariance of sparse rows, 200, 900, 0.02, 0.2, 2",
    "products of dense rows, 150, 1200, 1, 0.5, 0",
    "products far from the origin, 150, 1200, 1, 0.5, 1e9",
    "products of sparse noise, 300, 9000, 0.004, 0, 2",
    "products with a dominant feature, 150, 1200, 1, 3, 0"
  })
  void itCapturesTheVarianceThatAnExactSolverDoes(
      String route, int count, int width, double density, double decay, double offset) {
    double[][] rows = rows(count, width, density, decay, offset);
    double[] best = exact(centred(rows));
    int k = 8;

    RandomizedPCAModel model = new RandomizedPCA().setK(k).fit(table(rows));

    RealMatrix outputs = outputs(model, rows);
    RealMatrix sums = outputs.transpose().multiply(outputs);
    RealMatrix components =
        MatrixUtils.createRealMatrix(Matrices.rows(model.pc().toArray(), width));
    assertThat(sums.getTrace() / StatUtils.sum(best, 0, k)).as(route).isBetween(0.99, 1.000001);
    assertThat(
            components
                .multiply(components.transpose())
                .subtract(MatrixUtils.createRealIdentityMatrix(k))
                .getNorm())
        .isLessThan(1e-5);
    for (int t = 0; t < k; t++) {
      double[] component = components.getRow(t);
      assertThat(model.explainedVariance().apply(t))
          .isCloseTo(sums.getEntry(t, t) / StatUtils.sum(best), withinPercentage(0.01));
      assertThat(StatUtils.mean(outputs.getColumn(t))).isCloseTo(0, within(1e-5));
      assertThat(StatUtils.max(component)).isGreaterThanOrEqualTo(-StatUtils.min(component));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 1e-200, 1e200})
  void whitenedOutputsAreUncorrelatedAndTheInverseUndoesThem(double unit) {
    double[][] rows = rows(100, 6, 1, 4, 7);
    Arrays.stream(rows).forEach(row -> Matrices.scale(row, unit));

    RandomizedPCAModel model = new RandomizedPCA().setK(6).setWhiten(true).fit(table(rows));

    RealMatrix outputs = outputs(model, rows);
    assertThat(
            outputs
                .transpose()
                .multiply(outputs)
                .scalarMultiply(1.0 / 99)
                .subtract(MatrixUtils.createRealIdentityMatrix(6))
                .getNorm())
        .isLessThan(1e-3);
    assertThat(model.mean().apply(0))
        .isCloseTo(
            StatUtils.mean(MatrixUtils.createRealMatrix(rows).getColumn(0)), within(1e-12 * unit));
    assertThat(
            model
                .inverseTransform(model.transform(table(rows)), "back")
                .first()
                .<Vector>getAs("back")
                .toArray())
        .containsExactly(rows[0], within(1e-12 * unit));
  }

  /** Beside a time stamp, the later components are those of the rest once that is regressed out. */
  @ParameterizedTest
  @CsvSource({"5, 1e11", "400, 1e11", "600, 1e6", "600, 1e10", "1500, 1e6", "1500, 1e10"})
  void oneHugeFeatureHidesNoOtherComponent(int width, double size) {
    double[][] rows = rows(120, width, 1, 1, 0);
    RealMatrix rest = centred(rows);
    RealVector stamp = rest.getColumnVector(3).unitVector();
    double[] best = exact(rest.subtract(stamp.outerProduct(rest.preMultiply(stamp))));
    Arrays.stream(rows).forEach(row -> row[3] = size * (100 + row[3]));

    RealMatrix outputs = outputs(new RandomizedPCA().setK(4).fit(table(rows)), rows);

    for (int t = 1; t < 4; t++) {
      assertThat(StatUtils.sumSq(outputs.getColumn(t))).isCloseTo(best[t - 1], withinPercentage(1));
    }
  }

  /** Floats hold the first case, and would lose components of the others to rounding or range. */
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "like sizes, 0, 1",
    "two nearly equal huge features, 1e4, 1",
    "later rows whose squares overflow a float, 0, 1e25"
  })
  void aLargeCovarianceHasTheVariancesOfAnExactSolver(String kind, double shared, double later) {
    double[][] rows = rows(160, 1100, 1, 0.5, 3);
    for (int r = 0; r < rows.length; r++) {
      rows[r][0] += shared * Math.sin(r);
      rows[r][1] += shared * Math.sin(r);
      Matrices.scale(rows[r], r < 64 ? 1 : later);
    }
    double[] best = exact(centred(rows));

    RandomizedPCAModel model = new RandomizedPCA().setK(40).fit(table(rows));

    RealMatrix outputs = outputs(model, rows);
    for (int t = 0; t < 30; t++) {
      double captured = StatUtils.sumSq(outputs.getColumn(t));
      assertThat(captured).as(kind).isCloseTo(best[t], withinPercentage(1));
      assertThat(model.explainedVariance().apply(t))
          .isCloseTo(captured / StatUtils.sum(best), withinPercentage(0.01));
    }
  }

  @Test
  void withoutTheMeanItIsATruncatedSvd() {
    double[][] rows = rows(60, 1500, 0.1, 0.3, 2);
    double[] best = exact(MatrixUtils.createRealMatrix(rows));

    RandomizedPCAModel model = new RandomizedPCA().setK(3).setWithMean(false).fit(table(rows));

    assertThat(Math.pow(outputs(model, rows).getFrobeniusNorm(), 2) / StatUtils.sum(best, 0, 3))
        .isBetween(0.99, 1.000001);
    assertThat(model.mean().numNonzeros()).isZero();
  }

  @Test
  void moreIterationsCaptureMore() {
    Dataset<Row> noise = table(rows(200, 600, 1, 0, 0));

    double[] captured =
        IntStream.of(0, 2, 12)
            .mapToDouble(
                n ->
                    StatUtils.sum(
                        new RandomizedPCA()
                            .setK(5)
                            .setNumIterations(n)
                            .fit(noise)
                            .explainedVariance()
                            .toArray()))
            .toArray();

    assertThat(captured[1]).isStrictlyBetween(1.02 * captured[0], captured[2] / 1.02);
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 700, 3000})
  void outputsBeyondTheRankAreZeroAndTheRestGiveTheRowsBack(int width) {
    double[][] rows = rows(4, width, 0.6, 0, 1);

    RandomizedPCAModel model = new RandomizedPCA().setK(6).setWhiten(true).fit(table(rows));

    Vector image = model.project(Vectors.dense(rows[0]));
    assertThat(image.numNonzeros()).isEqualTo(3);
    assertThat(StatUtils.sum(model.explainedVariance().toArray())).isCloseTo(1, within(1e-6));
    assertThat(model.inverseProject(image).toArray()).containsExactly(rows[0], within(1e-5));
  }

  /** These features are so many that the basis goes through the job in several strips. */
  @Test
  void aMillionSparseFeaturesGiveTheirPlantedDirections() {
    Random random = new Random(1);
    Vector[] rows = new Vector[600];
    for (int r = 0; r < rows.length; r++) {
      int[] indices =
          IntStream.concat(IntStream.of(r % 3), random.ints(3, 1 << 20).distinct().limit(700))
              .sorted()
              .toArray();
      double[] values = random.doubles(indices.length).toArray();
      values[0] = 30;
      rows[r] = Vectors.sparse(1 << 20, indices, values);
    }

    RandomizedPCAModel model =
        new RandomizedPCA()
            .setK(2)
            .setOversampling(12)
            .fit(Labelled.table(rows, new double[rows.length]));

    assertThat(Math.sqrt(Vectors.sqdist(model.project(rows[0]), model.project(rows[1]))))
        .isCloseTo(30 * Math.sqrt(2), withinPercentage(1));
    assertThat(Vectors.sqdist(model.project(rows[0]), model.project(rows[3]))).isLessThan(0.01);
  }

  @ParameterizedTest
  @ValueSource(ints = {6, 600, 1500})
  void constantAndRepeatedFeaturesGiveNoComponent(int width) {
    double[][] rows = rows(50, width, 1, 0, 0);
    for (double[] row : rows) {
      Arrays.setAll(row, j -> j < 2 ? row[j] : j % 2 == 0 ? 0.1 : row[0] / 3 + j * row[1]);
    }

    assertThat(new RandomizedPCA().setK(5).fit(table(rows)).explainedVariance().numNonzeros())
        .isEqualTo(2);
  }

  @Test
  void aSparseRowIsRecoveredAlthoughTheMeanIsTakenOff() {
    RandomizedPCAModel model =
        new RandomizedPCA().setK(30).setWhiten(true).fit(table(rows(200, 60, 1, 0, 5)));
    Vector row = Vectors.sparse(60, new int[] {3, 41}, new double[] {2, -7});

    assertThat(model.sparseInverseProject(model.project(row), 2).toArray())
        .containsExactly(row.toArray(), within(1e-9));
  }

  @Test
  void whatHasNoComponentsIsRefused() {
    RandomizedPCA stage = new RandomizedPCA().setK(2);

    assertThatThrownBy(() -> stage.fit(table(new double[][] {{0.1, 7}, {0.1, 7}, {0.1, 7}})))
        .hasMessageContaining("all the same");
    assertThatThrownBy(() -> stage.fit(table(new double[][] {{1}, {2}})))
        .hasMessageContainingAll("k is 2", "Lower k");
    assertThatThrownBy(() -> stage.fit(SampleRows.table(SampleRows.flat(3, 5)).limit(0)))
        .hasMessageContaining("no valid row");
  }
}
