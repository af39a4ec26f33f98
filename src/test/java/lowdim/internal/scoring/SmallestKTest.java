package lowdim.internal.scoring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.api.Test;

class SmallestKTest {
  @Test
  void findsEveryThresholdAndForgivesOneDrawInTen() {
    for (int largest : new int[] {0, 1, 5, 8, 9, 100}) {
      for (int threshold = 1; threshold <= largest + 1; threshold++) {
        int needed = threshold;
        // Draw 3 always fails, and draw 7 fails below the threshold.
        Optional<SmallestK.Found> found =
            SmallestK.search((k, draw) -> draw != 3 && (draw != 7 || k >= needed), largest);
        assertThat(found)
            .isEqualTo(
                needed > largest ? Optional.empty() : Optional.of(new SmallestK.Found(needed, 9)));
      }
    }
  }
}
