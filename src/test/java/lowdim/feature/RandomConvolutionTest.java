package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.maps.Filters;
import lowdim.testing.Labelled;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RandomConvolutionTest {
  private static final Dataset<Row> NONE = Labelled.table(new Vector[0], new double[0]);

  @ParameterizedTest
  @CsvSource({"6, 6, 1, 3, 2", "9, 7, 3, 3, 2", "5, 12, 2, 2, 3", "4, 4, 3, 4, 1"})
  void equalsTheNestedLoops(int height, int width, int channels, int size, int pool) {
    double[] pixels = Labelled.gaussian(1, height * width * channels, 1)[0];
    double[][] weights = Filters.draw(Filters.Distribution.NORMAL, 5, size, channels, 1);
    int down = (int) Math.ceil((height - size + 1.0) / pool);
    int across = (int) Math.ceil((width - size + 1.0) / pool);
    double[] expected = new double[down * across * 5];
    for (int top = 0; top + size <= height; top++) {
      for (int left = 0; left + size <= width; left++) {
        for (int f = 0; f < 5; f++) {
          double sum = 0;
          for (int j = 0; j < weights.length; j++) {
            int pixel = (top + j / channels / size) * width + left + j / channels % size;
            sum += weights[j][f] * pixels[pixel * channels + j % channels];
          }
          int t = (top / pool * across + left / pool) * 5 + f;
          expected[t] = Math.max(expected[t], sum);
        }
      }
    }
    RandomConvolutionModel model =
        new RandomConvolution()
            .setImageShape(new int[] {height, width, channels})
            .setNumFilters(5)
            .setFilterSize(size)
            .setPoolSize(pool)
            .fit(NONE);
    assertThat(model.project(Vectors.dense(pixels)).toArray())
        .containsExactly(expected, within(1e-13));
  }

  // Pixel 12 is the filter's centre, and pixel 13 lies one deviation of the bump from it.
  @ParameterizedTest
  @CsvSource({
    "NORMAL, 0, 0, 1",
    "LOG_NORMAL, 0, -0.702, 0.96721",
    "CENTRE_SURROUND, 12, 1, 0.25",
    "CENTRE_SURROUND, 13, 0.60653, 0.25"
  })
  void weightsFollowTheirLaw(Filters.Distribution law, int pixel, double mean, double deviation) {
    int count = 20_000;
    SummaryStatistics weights = new SummaryStatistics();
    for (double weight : Filters.draw(law, count, 5, 1, 1)[pixel]) {
      weights.addValue(law == Filters.Distribution.LOG_NORMAL ? Math.log(weight) : weight);
    }
    double fiveErrors = 5 * deviation / Math.sqrt(count);
    assertThat(weights.getMean()).isCloseTo(mean, within(fiveErrors));
    assertThat(weights.getStandardDeviation()).isCloseTo(deviation, within(fiveErrors));
  }

  /** White noise under a Gaussian blur of deviation s has the covariance exp(-r^2 / (4 s^2)). */
  @Test
  void blurredWeightsHaveTheCovarianceOfBlurredNoiseWithinAChannelAndNoneBetween() {
    int count = 40_000;
    double[][] weights = Filters.draw(Filters.Distribution.GAUSSIAN_BLURRED, count, 5, 2, 1);
    for (int a = 0; a < weights.length; a++) {
      for (int b = 0; b <= a; b++) {
        double r =
            Math.hypot(
                Math.floorDiv(a, 10) - Math.floorDiv(b, 10),
                Math.floorDiv(a % 10, 2) - Math.floorDiv(b % 10, 2));
        double expected = a % 2 == b % 2 ? Math.exp(-r * r / 4) : 0;
        // A product of two such weights has the variance 1 + c^2. Six standard errors make a false
        // alarm among the 1,275 pairs a matter of three in a million.
        assertThat(Matrices.dot(weights[a], weights[b]) / count)
            .isCloseTo(expected, within(6 * Math.sqrt((1 + expected * expected) / count)));
      }
    }
  }

  @Test
  void kShrinksThePooledImageAndKeepsItsLength() {
    Vector image = Vectors.dense(Labelled.gaussian(1, 784, 1)[0]);
    RandomConvolution stage = new RandomConvolution().setImageShape(new int[] {28, 28});
    Vector whole = stage.fit(NONE).project(image);
    Vector small = stage.setK(1000).fit(NONE).project(image);
    assertThat(List.of(whole.size(), small.size())).containsExactly(12 * 12 * 64, 1000);
    // A projected length has a relative deviation of 1/sqrt(2k).
    assertThat(Vectors.norm(small, 2) / Vectors.norm(whole, 2))
        .isCloseTo(1, within(5 / Math.sqrt(2000)));
  }

  @Test
  void namesAShapeThatDoesNotFit() {
    RandomConvolution stage = new RandomConvolution();
    assertThatThrownBy(() -> stage.fit(NONE)).hasMessageContaining("imageShape is not set");
    assertThatThrownBy(() -> stage.setImageShape(new int[] {4, 9}).fit(NONE))
        .hasMessageContaining("Lower filterSize");
    assertThatThrownBy(() -> stage.setImageShape(new int[] {6, 6}).setNumFeatures(35).fit(NONE))
        .hasMessageContainingAll("36 values", "35 features");
  }
}
