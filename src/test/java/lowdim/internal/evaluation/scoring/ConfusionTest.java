package lowdim.internal.evaluation.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfusionTest {
  @Test
  void scoresFollowTheirDefinitions() {
    Confusion confusion = new Confusion();
    confusion.add(0, 0, 3);
    confusion.add(0, 1, 1);
    confusion.add(1, 1, 2);
    confusion.add(1, 2, 2);
    assertThat(confusion.accuracy()).isEqualTo(5.0 / 8);
    // Precision and recall: 1 and 3/4, 2/3 and 1/2, and none for the class that never occurs.
    assertThat(confusion.macroF1()).isCloseTo((6.0 / 7 + 4.0 / 7 + 0) / 3, within(1e-15));
    assertThat(confusion.accuracyByClass()).isEqualTo(Map.of(0, 0.75, 1, 0.5));
  }

  /** Each end of Wilson's interval is a share from which the measured one is 1.96 errors away. */
  @ParameterizedTest
  @CsvSource({"81, 182", "1, 28", "8497, 1503"})
  void theIntervalSolvesTheScoreEquation(int right, int wrong) {
    Confusion confusion = new Confusion();
    confusion.add(0, 0, right);
    confusion.add(0, 1, wrong);
    double[] errors =
        Arrays.stream(confusion.interval())
            .map(p -> (confusion.accuracy() - p) / Math.sqrt(p * (1 - p) / (right + wrong)))
            .toArray();
    assertThat(errors).containsExactly(new double[] {1.96, -1.96}, within(1e-4));
  }
}
