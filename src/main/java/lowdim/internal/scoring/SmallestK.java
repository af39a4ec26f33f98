package lowdim.internal.scoring;

import java.util.Optional;

/**
 * Searches for the smallest k at which nine draws of ten pass a test. It doubles k and then
 * bisects, so it takes for granted that a larger k does no worse.
 */
public final class SmallestK {
  public static final int DRAWS = 10;
  private static final int ALLOWED_FAILURES = 1;
  private static final int FIRST_K = 8;

  /** Whether the draw of this number, from 0, is good enough at this k. */
  public interface Test {
    boolean passes(int k, int draw);
  }

  /** A size that passed, and in how many of the draws. */
  public record Found(int k, int passed) {}

  private SmallestK() {}

  /** Empty if not even {@code largest} passes. */
  public static Optional<Found> search(Test test, int largest) {
    int failed = 0;
    Optional<Found> best = Optional.empty();
    for (int k = Math.min(FIRST_K, largest);
        best.isEmpty() && failed < largest;
        k = (int) Math.min(2L * k, largest)) {
      best = attempt(test, k);
      failed = best.isEmpty() ? k : failed;
    }
    while (best.isPresent() && best.get().k() - failed > 1) {
      int middle = (failed + best.get().k()) >>> 1;
      Optional<Found> found = attempt(test, middle);
      if (found.isPresent()) {
        best = found;
      } else {
        failed = middle;
      }
    }
    return best;
  }

  private static Optional<Found> attempt(Test test, int k) {
    int failures = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      if (!test.passes(k, draw) && ++failures > ALLOWED_FAILURES) {
        return Optional.empty();
      }
    }
    return Optional.of(new Found(k, DRAWS - failures));
  }
}
