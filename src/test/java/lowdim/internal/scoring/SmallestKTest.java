package lowdim.internal.scoring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SmallestKTest {
  @Test
  void itFindsTheFirstRoundNumberThatPassesFromAnyGuess() {
    Random random = new Random(1);
    for (int trial = 0; trial < 2000; trial++) {
      int largest = random.nextInt(3000);
      int needed = 1 + random.nextInt(3000);
      List<Integer> tested = new ArrayList<>();
      OptionalInt found =
          SmallestK.roughly(random.nextInt(4000), largest, k -> tested.add(k) && k >= needed);
      assertThat(found.isPresent()).isEqualTo(needed <= largest);
      found.ifPresent(k -> assertThat(k).isBetween(needed, Math.min(largest, needed + needed / 8)));
      // Fewer than 2^7 candidates: at most 7 steps out, and 7 back.
      assertThat(tested).doesNotHaveDuplicates().hasSizeLessThanOrEqualTo(14);
    }
  }

  @Test
  void theExactSearchDoublesFromEightAndThenBisects() {
    List<Integer> tested = new ArrayList<>();
    assertThat(SmallestK.exactly(100, k -> tested.add(k) && k >= 21)).hasValue(21);
    assertThat(tested).containsExactly(8, 16, 32, 24, 20, 22, 21);
    tested.clear();
    assertThat(SmallestK.exactly(100, k -> tested.add(k) && k >= 3)).hasValue(3);
    assertThat(tested).containsExactly(8, 4, 2, 3);
  }

  /** The tests are noisy, so another order of trying would change what plan answers. */
  @Test
  void theRoughSearchStepsDownFromAGuessThatPasses() {
    List<Integer> tested = new ArrayList<>();
    assertThat(SmallestK.roughly(1300, 3071, k -> tested.add(k) && k >= 96)).hasValue(96);
    assertThat(tested).startsWith(1408, 1280, 1024).endsWith(96, 4, 24, 48, 64, 80, 88);
  }
}
