package lowdim.internal.io.scan;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Picks the commonest width among some rows, so that one bad first row does not make all the good
 * ones invalid.
 */
public final class Majority {
  private Majority() {}

  public static int of(List<Integer> values) {
    return of(values.stream().mapToInt(Integer::intValue));
  }

  /** The commonest positive value, the larger on a tie, or 0 if there is none. */
  public static int of(IntStream values) {
    Map<Integer, Integer> votes = new HashMap<>();
    values.filter(value -> value > 0).forEach(value -> votes.merge(value, 1, Integer::sum));
    return votes.entrySet().stream()
        .max(
            Map.Entry.<Integer, Integer>comparingByValue()
                .thenComparing(Map.Entry.comparingByKey()))
        .map(Map.Entry::getKey)
        .orElse(0);
  }
}
