package lowdim.internal.evaluation.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalInt;
import java.util.stream.IntStream;
import lowdim.internal.evaluation.scoring.SmallestK;
import org.junit.jupiter.api.Test;

class DrawVoteTest {
  @Test
  void findsEveryThresholdAndForgivesOneDrawInTen() {
    for (int largest : new int[] {0, 1, 5, 8, 9, 100}) {
      for (int threshold = 1; threshold <= largest + 1; threshold++) {
        int needed = threshold;
        // Draw 3 always fails, and draw 7 fails below the threshold.
        DrawVote vote = new DrawVote((k, draw) -> draw != 3 && (draw != 7 || k >= needed));
        OptionalInt found = SmallestK.among(IntStream.rangeClosed(1, largest).toArray(), 8, vote);
        assertThat(found)
            .isEqualTo(needed > largest ? OptionalInt.empty() : OptionalInt.of(needed));
        found.ifPresent(k -> assertThat(vote.passedAt(k)).isEqualTo(9));
      }
    }
  }
}
