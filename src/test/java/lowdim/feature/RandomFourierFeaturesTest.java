package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import lowdim.testing.Labelled;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.commons.math3.util.MathArrays;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RandomFourierFeaturesTest {
  private static final double SIGMA = 9;
  private static final double[][] ROWS = Labelled.gaussian(2, 40, 1);
  private static final Dataset<Row> NONE = Labelled.table(new Vector[0], new double[0]);

  private static double kernel(String name, double nu) {
    double r = MathArrays.distance(ROWS[0], ROWS[1]) / SIGMA;
    if (name.equals("matern")) {
      return nu == 0.5 ? Math.exp(-r) : (1 + Math.sqrt(3) * r) * Math.exp(-Math.sqrt(3) * r);
    }
    return Math.exp(
        name.equals("rbf") ? -r * r / 2 : -MathArrays.distance1(ROWS[0], ROWS[1]) / (5 * SIGMA));
  }

  @ParameterizedTest
  @CsvSource({
    "rbf, false, 1",
    "rbf, true, 1",
    "laplace, false, 1",
    "matern, false, 0.5",
    "matern, false, 1.5"
  })
  void theErrorIsUnbiasedAndFallsAsOneOverRootK(String kernel, boolean structured, double nu) {
    RandomFourierFeatures stage =
        new RandomFourierFeatures()
            .setKernel(kernel)
            .setStructured(structured)
            .setNu(nu)
            .setSigma(kernel.equals("laplace") ? 5 * SIGMA : SIGMA)
            .setNumFeatures(40);
    SummaryStatistics few = errors(stage.setK(64), kernel(kernel, nu));
    SummaryStatistics many = errors(stage.setK(1024), kernel(kernel, nu));
    // Five standard errors of the mean of 200 draws: about 0.01.
    assertThat(many.getMean())
        .isCloseTo(0, within(5 * many.getStandardDeviation() / Math.sqrt(200)));
    // The log of a ratio of two deviations of 200 draws has a standard error of 1/sqrt(200).
    assertThat(Math.log(few.getQuadraticMean() / many.getQuadraticMean()))
        .isCloseTo(Math.log(4), within(5 / Math.sqrt(200)));
  }

  @Test
  void singlePrecisionGivesTheSameFeaturesUpToItsRounding() {
    RandomFourierFeatures stage =
        new RandomFourierFeatures().setSigma(SIGMA).setNumFeatures(40).setK(200);
    double[] exact = stage.fit(NONE).project(Vectors.dense(ROWS[0])).toArray();
    double[] rounded =
        stage.setSinglePrecision(true).fit(NONE).project(Vectors.dense(ROWS[0])).toArray();
    // The row is about as long as sigma, and a feature is 0.1 times a cosine.
    assertThat(rounded).containsExactly(exact, within(0.1 * 1e-6)).isNotEqualTo(exact);
  }

  private static SummaryStatistics errors(RandomFourierFeatures stage, double expected) {
    SummaryStatistics errors = new SummaryStatistics();
    for (int seed = 0; seed < 200; seed++) {
      RandomFourierFeaturesModel model = stage.setSeed(seed).fit(NONE);
      errors.addValue(
          model.project(Vectors.dense(ROWS[0])).dot(model.project(Vectors.dense(ROWS[1])))
              - expected);
    }
    return errors;
  }

  @Test
  void sigmaDefaultsToTheMedianDistanceBetweenDistinctRows() {
    double[][] rows = {{0, 0}, {0, 0}, {0, 0}, {3, 4}, {9, 12}};
    Dataset<Row> table = Labelled.table(rows, new double[5]);
    RandomFourierFeatures stage = new RandomFourierFeatures().setK(4).setNumFeatures(2);
    assertThat(stage.fit(table).getSigma()).isEqualTo(10);
    assertThat(stage.setKernel("laplace").fit(table).getSigma()).isEqualTo(14);
    assertThatThrownBy(() -> stage.fit(table.limit(3))).hasMessageContaining("Set sigma");
    assertThatThrownBy(() -> stage.setStructured(true).fit(table))
        .hasMessageContaining("rbf alone");
  }
}
