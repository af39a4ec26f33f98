package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Set;
import java.util.stream.IntStream;
import lowdim.feature.RandomSubspace;
import lowdim.internal.BadInputException;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LinearSVMTest {
  private static final double[] LABELS = {-3, 0.5, 7};

  /** Three overlapping classes, on features of very different scales, one repeated, one fixed. */
  private static double[][] awkward(int rows, int width) {
    double[][] values = Labelled.gaussian(rows, width, 1);
    for (int i = 0; i < rows; i++) {
      values[i][i % 3] += 2;
      values[i][0] = 100 * values[i][0] + 1000;
      values[i][3] = values[i][1];
      values[i][4] = 0.1;
    }
    return values;
  }

  private static double[] labels(int rows, int classes) {
    return IntStream.range(0, rows).mapToDouble(i -> LABELS[i % classes]).toArray();
  }

  /** The largest entry of the objective's gradient, each weight's over its feature's size. */
  private static double steepest(LinearSVMModel model, int plane, double[][] x, double[] labels) {
    double[] classes = model.classes();
    double positive = classes[classes.length == 2 ? 1 : plane];
    int width = x[0].length;
    Matrix weights = model.coefficientMatrix();
    double[] gradient = new double[width + 1];
    for (int i = 0; i < x.length; i++) {
      double margin = model.interceptVector().apply(plane);
      for (int j = 0; j < width; j++) {
        margin += weights.apply(plane, j) * x[i][j];
      }
      double y = labels[i] == positive ? 1 : -1;
      for (int j = 0; j <= width; j++) {
        gradient[j] -= 2 * y * Math.max(0, 1 - y * margin) * (j < width ? x[i][j] : 1) / x.length;
      }
    }
    double steepest = Math.abs(gradient[width]);
    for (int j = 0; j < width; j++) {
      double slope = gradient[j] + model.getRegParam() * weights.apply(plane, j);
      steepest = Math.max(steepest, Math.abs(slope) / Math.max(1, Math.abs(x[0][j])));
    }
    return steepest;
  }

  // An objective within 1e-12 of its minimum, at a curvature near 1, has a gradient near 1e-6.
  // The last table is too large to be trained on the driver.
  @ParameterizedTest
  @CsvSource({"120, 6, 3, 0.05", "120, 6, 2, 0", "120, 2100, 2, 1", "6000, 100, 3, 0.05"})
  void reachesTheMinimumOfItsObjective(int rows, int width, int classes, double regParam) {
    double[][] x = awkward(rows, width);
    double[] y = labels(rows, classes);
    LinearSVMModel model =
        new LinearSVM().setRegParam(regParam).setTol(1e-13).fit(Labelled.table(x, y));
    assertThat(model.converged()).isTrue();
    assertThat(model.classes()).containsExactly(Arrays.copyOf(LABELS, classes));
    assertThat(model.coefficientMatrix().numRows()).isEqualTo(classes == 2 ? 1 : classes);
    for (int plane = 0; plane < model.coefficientMatrix().numRows(); plane++) {
      assertThat(steepest(model, plane, x, y)).isLessThan(1e-5);
    }
  }

  @Test
  void learnsHashedTextAtTheCostOfItsNonZeros(@TempDir java.nio.file.Path folder)
      throws IOException {
    int width = 1 << 26;
    Vector[] rows = new Vector[90];
    Arrays.setAll(
        rows, i -> Vectors.sparse(width, new int[] {i % 3, width - 1 - i}, new double[] {1, 1}));
    Dataset<Row> table = Labelled.table(rows, labels(90, 3));
    new LinearSVM().fit(table).save(folder + "/model");
    LinearSVMModel model = LinearSVMModel.load(folder + "/model");
    assertThat(Labelled.accuracy(model.transform(table))).isEqualTo(1);
    assertThat(model.coefficientMatrix().numActives()).isEqualTo(3 * 93);
    assertThat(model.predict(Vectors.sparse(width, new int[] {2, 999}, new double[] {1, 5})))
        .isEqualTo(7);
  }

  @Test
  void keepsItsObjectiveHistory(@TempDir java.nio.file.Path folder) throws IOException {
    Vector[] rows = Arrays.stream(awkward(60, 6)).map(Vectors::dense).toArray(Vector[]::new);
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(rows, labels(60, 3)));
    double[] history = model.objectiveHistory();
    // At the start every row falls short by 1, for each of the three planes.
    assertThat(history).hasSize(model.numIterations() + 1).startsWith(3);
    assertThat(Arrays.stream(history).boxed().toList())
        .isSortedAccordingTo(Comparator.reverseOrder());
    assertThat(history[history.length - 1])
        .isCloseTo(
            Arrays.stream(ExactSvm.objectives(model, rows, labels(60, 3))).sum(), within(1e-12));
    model.save(folder + "/model");
    assertThat(LinearSVMModel.load(folder + "/model").objectiveHistory()).isEqualTo(history);
  }

  @Test
  void aModelSavedWithoutAHistoryHasAnEmptyOne() {
    LinearSVMModel model = LinearSVMModel.load("src/test/resources/models/format-1/svm");
    assertThat(model.objectiveHistory()).isEmpty();
    assertThat(model.numIterations()).isEqualTo(3);
  }

  @Test
  void aSavedModelKeepsItsPrecisionFarFromZero(@TempDir java.nio.file.Path folder)
      throws IOException {
    double[][] x = awkward(60, 6);
    Arrays.stream(x).forEach(row -> row[1] += 1e9);
    LinearSVMModel model = new LinearSVM().fit(Labelled.table(x, labels(60, 2)));
    model.save(folder + "/model");
    LinearSVMModel loaded = LinearSVMModel.load(folder + "/model");
    Vector weights = Vectors.dense(loaded.coefficientMatrix().toArray());
    for (double[] values : x) {
      Vector row = Vectors.dense(values);
      assertThat(loaded.predictRaw(row.toSparse())).isEqualTo(model.predictRaw(row));
      // Terms near 1e9 round by about 1e-7 each.
      assertThat(weights.dot(row) + loaded.interceptVector().apply(0))
          .isCloseTo(model.predictRaw(row).apply(1), within(1e-5));
    }
  }

  @Test
  void refusesLabelsOnTheDriver() {
    Dataset<Row> ids = LocalSpark.session().range(20_000).selectExpr("id", "array(1d) features");
    Estimator<?>[] classifiers = {
      new LinearSVM(),
      new KNNClassifier(),
      new ProjectionEnsembleClassifier()
          .setProjection(new RandomSubspace().setK(1))
          .setClassifier(new LinearSVM())
    };
    for (Estimator<?> classifier : classifiers) {
      assertThatThrownBy(() -> classifier.fit(ids.selectExpr("id label", "features")))
          .isInstanceOf(BadInputException.class)
          .hasMessageContainingAll("'label'", "more than 10,000 distinct values");
      assertThatThrownBy(
              () -> classifier.fit(ids.selectExpr("nullif(id % 3, 1) label", "features")))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("the label null");
    }
  }

  @Test
  void scoresHaveTheSameBitsEverywhere(@TempDir java.nio.file.Path folder) throws IOException {
    Dataset<Row> table = Labelled.table(awkward(60, 6), labels(60, 2));
    PipelineModel fitted =
        new Pipeline().setStages(new PipelineStage[] {new LinearSVM()}).fit(table);
    fitted.save(folder + "/model");
    LinearSVMModel loaded = (LinearSVMModel) PipelineModel.load(folder + "/model").stages()[0];
    assertThat(loaded.converged()).isTrue();
    Dataset<Row> predicted = fitted.transform(table);
    assertThat(predicted.schema()).isEqualTo(fitted.transformSchema(table.schema()));
    for (Row row : predicted.collectAsList()) {
      Vector features = row.getAs("features");
      double[] raw = row.<Vector>getAs("rawPrediction").toArray();
      assertThat(loaded.predictRaw(features.toSparse()).toArray()).containsExactly(-raw[1], raw[1]);
      assertThat(row.<Double>getAs("prediction")).isEqualTo(raw[1] > 0 ? 0.5 : -3);
    }
    assertThat(loaded.setRawPredictionCol("").transform(table).columns())
        .containsExactly("features", "label", "prediction");
  }

  @Test
  void saysWhenItStoppedEarlyAndLeavesNoCache() {
    JavaSparkContext context =
        JavaSparkContext.fromSparkContext(LocalSpark.session().sparkContext());
    Set<Integer> before = Set.copyOf(context.getPersistentRDDs().keySet());
    LinearSVMModel model =
        new LinearSVM().setMaxIter(2).fit(Labelled.table(awkward(60, 6), labels(60, 3)));
    assertThat(model.converged()).isFalse();
    assertThat(model.numIterations()).isEqualTo(2);
    assertThat(context.getPersistentRDDs().keySet()).isSubsetOf(before);
  }

  @Test
  void namesWhatIsWrongWithItsInput() {
    double[][] x = {{1}, {2}};
    Dataset<Row> table = Labelled.table(x, new double[] {0, 1});
    LinearSVM svm = new LinearSVM();
    assertThatThrownBy(() -> svm.fit(table.where("label = 1")))
        .hasMessageContaining("needs two classes");
    assertThatThrownBy(() -> svm.fit(table.selectExpr("features", "'a' label")))
        .hasMessageContaining("StringIndexer");
    assertThatThrownBy(() -> svm.fit(Labelled.table(x, new double[] {0, Double.NaN})))
        .hasMessageContaining("the label NaN");
    assertThatThrownBy(() -> svm.fit(Labelled.table(new double[][] {{1e200}, {0}}, labels(2, 2))))
        .hasMessageContaining("overflow");
  }
}
