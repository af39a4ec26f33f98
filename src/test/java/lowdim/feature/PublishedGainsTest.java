package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import lowdim.classification.KNNClassifier;
import lowdim.classification.LinearSVM;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.testing.Images;
import lowdim.testing.Labelled;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The gains in accuracy for which the papers propose their methods. */
@Tag("slow")
class PublishedGainsTest {
  /** Four unit Gaussians at (+-5, +-5), labelled by the product of the signs, and 8 of noise. */
  private static Dataset<Row> xor(int count, long seed) {
    double[][] rows = Labelled.gaussian(count, 10, seed);
    double[] labels = new double[count];
    for (int i = 0; i < count; i++) {
      int first = i % 2 == 0 ? 1 : -1;
      int second = i % 4 < 2 ? 1 : -1;
      rows[i][0] += 5 * first;
      rows[i][1] += 5 * second;
      labels[i] = first * second;
    }
    return Labelled.table(rows, labels);
  }

  private static double accuracy(Dataset<Row> train, Dataset<Row> test, PipelineStage... stages) {
    return Labelled.accuracy(new Pipeline().setStages(stages).fit(train).transform(test));
  }

  @Test
  void aLineCannotSeparateXor() {
    // A line can cut off one cluster, but the minimum of the squared hinge does not try.
    assertThat(accuracy(xor(352, 1), xor(1000, 2), new LinearSVM())).isBetween(0.4, 0.6);
  }

  @ParameterizedTest
  @ValueSource(strings = {"fourier", "fastfood", "landmark"})
  void kernelFeaturesLetALinearSvmSeparateXor(String method) {
    Estimator<?> features = MethodStages.estimator(Methods.named(method));
    features.set("k", 128);
    assertThat(
            accuracy(
                xor(352, 1), xor(1000, 2), features, new LinearSVM().setFeaturesCol("projected")))
        .isGreaterThan(0.95);
  }

  @Test
  @EnabledIfEnvironmentVariable(named = "LOWDIM_DATA", matches = ".+")
  void labelsGainTwentyPointsOnMnistAtNineOutputs() throws IOException {
    Images digits = Images.read("mnist/t10k", 10_000);
    Dataset<Row> train = digits.table(0, 8000);
    Dataset<Row> test = digits.table(8000, 10_000);
    KNNClassifier nearest = new KNNClassifier().setNumNeighbors(1).setFeaturesCol("projected");
    double gaussian =
        accuracy(train, test, new RandomProjection().setMethod("gaussian").setK(9), nearest);
    double supervised = accuracy(train, test, new SupervisedRandomProjection().setK(9), nearest);
    assertThat(supervised).isGreaterThan(gaussian + 0.20);
  }
}
