package lowdim.internal.ml.svm;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.Labelled;
import org.apache.commons.collections4.ListUtils;
import org.apache.spark.ml.linalg.Vector;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PenaltySearchTest {
  private static final SvmTrainer.Settings SETTINGS = new SvmTrainer.Settings(1e-4, 300, 1e-2, 40);

  /** The class lies in the first ten features, which have a scale of their own. */
  private static List<LabelledRow> rows(int count, int width, double scale, long seed) {
    double[][] values = Labelled.gaussian(count, width, seed);
    for (int i = 0; i < count; i++) {
      for (int j = 0; j < 10; j++) {
        values[i][j] = scale * (values[i][j] + 0.7 * (i % 2));
      }
    }
    return IntStream.range(0, count)
        .mapToObj(i -> new LabelledRow(Point.dense(values[i]), i % 2))
        .toList();
  }

  private static double accuracy(List<LabelledRow> train, double regParam, List<LabelledRow> test) {
    LinearScorer scorer =
        SvmTrainer.fit(TrainingSet.of(train, false), SETTINGS.withRegParam(regParam)).scorer();
    Vector[] scores = scorer.scores(test.stream().map(LabelledRow::point).toArray(Point[]::new));
    return IntStream.range(0, scores.length)
            .filter(i -> scores[i].argmax() == test.get(i).label())
            .count()
        / (double) scores.length;
  }

  // A small penalty overfits the first, and a large one hides the second's signal.
  @ParameterizedTest
  @CsvSource({"400, 200, 1", "2000, 20, 1e-3"})
  void itIsNearlyAsGoodAsTheBestPenaltyForTheTestRows(int count, int width, double scale) {
    List<LabelledRow> train = rows(count, width, scale, 1);
    List<LabelledRow> test = rows(5000, width, scale, 2);
    DoubleSummaryStatistics grid =
        IntStream.rangeClosed(-10, 3)
            .mapToDouble(power -> accuracy(train, Math.pow(10, power), test))
            .summaryStatistics();

    double chosen =
        PenaltySearch.regParam(ListUtils.partition(train, count / 4), count, SETTINGS, false);

    assertThat(accuracy(train, chosen, test))
        .isGreaterThan(grid.getMax() - 0.02)
        .isGreaterThan(grid.getMin() + 0.05);
  }
}
