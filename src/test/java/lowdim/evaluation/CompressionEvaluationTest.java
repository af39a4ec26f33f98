package lowdim.evaluation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import lowdim.internal.columns.Columns;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;

class CompressionEvaluationTest {
  /** Feature 0 tells the class by a wide margin. The compressed column is noise alone. */
  private static Dataset<Row> table(int n, long seed) {
    Random random = new Random(seed);
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < n; i++) {
      double noise = random.nextGaussian();
      rows.add(
          RowFactory.create(
              i % 2 == 0 ? "cat" : "dog", Vectors.dense(i % 2 * 100, noise), Vectors.dense(noise)));
    }
    return LocalSpark.session()
        .createDataFrame(
            rows,
            StructType.fromDDL("label string")
                .add("features", Columns.VECTOR)
                .add("projected", Columns.VECTOR));
  }

  @Test
  void scoresBothColumnsOnRowsThatItHeldOut() {
    CompressionEvaluationModel model =
        new CompressionEvaluation().setTestFraction(0.5).fit(table(800, 1));
    List<Row> summary = model.summary().collectAsList();
    assertThat(
            summary.stream()
                .map(row -> row.getString(0) + " " + row.getString(1) + " " + row.getInt(2)))
        .containsExactly(
            "knn original 2", "knn compressed 1", "svm original 2", "svm compressed 1");
    for (Row row : summary) {
      // Noise scores by chance, within five standard errors. On its own training rows 1-NN would
      // get 1.
      boolean original = row.getString(1).equals("original");
      assertThat(row.<Double>getAs("accuracy"))
          .isCloseTo(original ? 1 : 0.5, within(original ? 0 : 0.13));
      assertThat(row.<Long>getAs("testRows")).isBetween(330L, 470L);
    }

    Dataset<Row> fresh = table(200, 2);
    List<Row> scores = model.evaluate(fresh).where("features = 'compressed'").collectAsList();
    for (Row row : scores) {
      long right =
          model.transform(fresh).where("label = " + row.getString(0) + "Prediction").count();
      assertThat(row.<Double>getAs("accuracy")).isEqualTo(right / 200.0);
    }
    model.release();
  }

  @Test
  void numericLabelsComeBackAsThemselves() {
    Dataset<Row> rows =
        table(40, 1)
            .selectExpr("if(label = 'cat', -1, 6) as label", "features", "features as projected");
    Dataset<Row> predicted =
        new CompressionEvaluation().setClassifiers("knn").fit(rows).transform(rows);
    assertThat(predicted.columns())
        .containsExactly("label", "features", "projected", "knnPrediction");
    assertThat(predicted.collectAsList())
        .allSatisfy(row -> assertThat(row.getDouble(3)).isEqualTo(row.getInt(0)));
  }

  @Test
  void wrongInputIsNamed() {
    assertThatThrownBy(() -> new CompressionEvaluation().setClassifiers("tree"))
        .hasMessageContainingAll("'tree'", "knn, svm");
    assertThatThrownBy(() -> new CompressionEvaluation().setLabelCol("features").fit(table(9, 1)))
        .hasMessageContaining("Set labelCol");
    assertThatThrownBy(() -> new CompressionEvaluation().fit(table(1, 1)))
        .hasMessageContaining("testFraction");
  }
}
