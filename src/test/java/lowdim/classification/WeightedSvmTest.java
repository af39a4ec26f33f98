package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.testing.Labelled;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WeightedSvmTest {
  private static final double REG_PARAM = 0.05;

  /** Class 0 has a tenth of the rows. A row's weight is 0, 1, 2 or 3. */
  private static Dataset<Row> table(int rows, int width) {
    double[][] values = Labelled.gaussian(rows, width, 1);
    double[] labels = new double[rows];
    for (int i = 0; i < rows; i++) {
      labels[i] = i % 10 == 0 ? 0 : 1 + i % 2;
      values[i][(int) labels[i]] += 1.5;
    }
    return Labelled.table(values, labels)
        .selectExpr("*", "cast(pmod(hash(features), 4) as int) as weight");
  }

  private static LinearSVM svm() {
    return new LinearSVM().setRegParam(REG_PARAM).setTol(1e-13);
  }

  // Newton's steps by feature, by row, and on a table too large for the driver.
  @ParameterizedTest
  @CsvSource({"120, 6, none", "120, 6, balanced", "120, 300, balanced", "8000, 100, balanced"})
  void theWeightedGradientVanishes(int count, int width, String classWeight) {
    Dataset<Row> table = table(count, width);
    LinearSVMModel model = svm().setWeightCol("weight").setClassWeight(classWeight).fit(table);

    List<Row> rows = table.collectAsList();
    double[] ofClass = new double[3];
    rows.forEach(row -> ofClass[(int) row.getDouble(1)] += row.getInt(2));
    assertThat(model.converged()).isTrue();
    for (int plane = 0; plane < 3; plane++) {
      double[] gradient = new double[width + 1];
      for (Row row : rows) {
        Vector x = row.getAs(0);
        int label = (int) row.getDouble(1);
        double share =
            row.getInt(2)
                / (classWeight.equals("none") ? Arrays.stream(ofClass).sum() : 3 * ofClass[label]);
        double y = label == plane ? 1 : -1;
        double pull = 2 * share * y * Math.max(0, 1 - y * model.predictRaw(x).apply(plane));
        Arrays.setAll(gradient, j -> gradient[j] - pull * (j < width ? x.apply(j) : 1));
      }
      Matrix weights = model.coefficientMatrix();
      for (int j = 0; j <= width; j++) {
        assertThat(gradient[j] + (j < width ? REG_PARAM * weights.apply(plane, j) : 0))
            .isCloseTo(0, within(1e-5));
      }
    }
  }

  @Test
  void aWeightCountsAsSoManyCopiesInAnyUnit() {
    Dataset<Row> table = table(120, 6);
    LinearSVMModel copies = svm().fit(table.selectExpr("*", "explode(array_repeat(0, weight))"));

    LinearSVMModel weighted =
        svm().setWeightCol("tiny").fit(table.selectExpr("*", "weight * 1e-200 as tiny"));

    assertThat(weighted.coefficientMatrix().toArray())
        .containsExactly(copies.coefficientMatrix().toArray(), within(1e-5));
  }

  @Test
  void balancingFindsTheRareClass() {
    Dataset<Row> table = table(600, 6);
    Dataset<Row> rare = table.where("label = 0");

    assertThat(Labelled.accuracy(svm().setClassWeight("balanced").fit(table).transform(rare)))
        .isGreaterThan(Labelled.accuracy(svm().fit(table).transform(rare)) + 0.15);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "weight - 1 | the weight -1.0",
        "nullif(weight, 2) | null or NaN",
        "double('inf') | the weight Infinity",
        "0 | No row has a weight above 0",
        "1e308 | overflows",
        "if(label = 1, 1, 0) | with a weight above 0 has the label 1.0",
        "string(weight) | weightCol takes numbers"
      })
  void badWeightsAreNamed(String weights, String message) {
    Dataset<Row> table = table(30, 3).selectExpr("*", weights + " as w");

    assertThatThrownBy(() -> svm().setWeightCol("w").fit(table))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
