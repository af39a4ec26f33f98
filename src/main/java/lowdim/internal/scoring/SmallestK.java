package lowdim.internal.scoring;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Searches for the smallest k that passes a costly test, by steps that double and then by
 * bisection. It takes for granted that a larger k does no worse, so what it finds is a k that
 * passes while the candidate below it does not. It finds nothing when not even the largest passes.
 */
public final class SmallestK {
  private static final int ROUND_NUMBERS_PER_DOUBLING = 8;
  private static final int FIRST_K = 8;

  private SmallestK() {}

  /** Among all sizes up to the largest. It tries 8, 16, 32 and so on first. */
  public static OptionalInt exactly(int largest, IntPredicate passes) {
    return search(IntStream.rangeClosed(1, largest).toArray(), FIRST_K, FIRST_K, false, passes);
  }

  /** Among round numbers, eight to a doubling, and the largest. It starts at the guess. */
  public static OptionalInt roughly(int guess, int largest, IntPredicate passes) {
    IntStream round =
        IntStream.iterate(
            1,
            k -> k < largest,
            k -> k + Math.max(1, Integer.highestOneBit(k) / ROUND_NUMBERS_PER_DOUBLING));
    return search(
        IntStream.concat(round, IntStream.of(largest).filter(k -> k >= 1)).toArray(),
        guess,
        1,
        true,
        passes);
  }

  /** Unless it steps down, it bisects at once below a guess that passes. */
  private static OptionalInt search(
      int[] candidates, int guess, int firstStep, boolean stepsDown, IntPredicate passes) {
    int failing = -1;
    int passing = candidates.length;
    int next = (int) Arrays.stream(candidates).filter(k -> k < guess).count();
    for (int step = firstStep; passing - failing > 1; step *= 2) {
      int at = Math.max(failing + 1, Math.min(passing - 1, next));
      if (passes.test(candidates[at])) {
        passing = at;
      } else {
        failing = at;
      }
      if (passing == candidates.length) {
        next = at + step;
      } else {
        next = stepsDown && failing < 0 ? at - step : (failing + passing) / 2;
      }
    }
    return passing < candidates.length ? OptionalInt.of(candidates[passing]) : OptionalInt.empty();
  }
}
