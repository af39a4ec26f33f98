package lowdim.internal.evaluation.sweep;

import java.util.HashMap;
import java.util.Map;
import java.util.function.IntPredicate;

/** Passes a k at which nine draws of ten pass a test, and remembers how many did. */
final class DrawVote implements IntPredicate {
  static final int DRAWS = 10;
  private static final int ALLOWED_FAILURES = 1;

  /** Whether the draw of this number, from 0, is good enough at this k. */
  interface Test {
    boolean passes(int k, int draw);
  }

  private final Test test;
  private final Map<Integer, Integer> passed = new HashMap<>();

  DrawVote(Test test) {
    this.test = test;
  }

  @Override
  public boolean test(int k) {
    int failures = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      if (!test.passes(k, draw) && ++failures > ALLOWED_FAILURES) {
        return false;
      }
    }
    passed.put(k, DRAWS - failures);
    return true;
  }

  /** For a k that passed. */
  int passedAt(int k) {
    return passed.get(k);
  }
}
