package lowdim.internal.evaluation.sweep;

import java.util.function.Predicate;
import java.util.stream.LongStream;
import lowdim.internal.evaluation.scoring.SmallestK;

/**
 * Searches one method's sizes for the smallest that passes. It takes for granted that a larger size
 * does no worse.
 */
record SizeSearch(SizeGrid grid, Trials trials, Predicate<Trial> enough) {
  SizeSearch(SizeGrid grid, Trials trials) {
    this(grid, trials, trials::passes);
  }

  /** Goes only as far as the method could still beat all that was tried. */
  void forTheWinner(boolean isFirst) {
    long best =
        sizes(trial -> enough.test(trial) && trials.competes(trial)).min().orElse(Long.MAX_VALUE);

    if (!isFirst && passing() == Long.MAX_VALUE) {
      // One trial at the largest size that could win rules most methods out.
      Integer top = grid.rungs().floorKey((int) Math.min(best, Integer.MAX_VALUE));
      if (top == null || !passes(top, Long.MAX_VALUE)) {
        return;
      }
    }
    below(best);
  }

  /** Once some size has failed, those from the limit up are not scored. */
  void below(long limit) {
    int[] sizes = grid.rungs().keySet().stream().mapToInt(size -> size).toArray();
    var unused = SmallestK.among(sizes, grid.start(), size -> passes(size, limit));
  }

  private boolean passes(int size, long limit) {
    long passing = passing();
    long failing =
        sizes(trial -> grid.runsThrough(trial.candidate()) && trial.size() < passing)
            .max()
            .orElse(0);
    return size > failing
        && (size >= passing
            || (failing > 0 && size >= limit)
            || enough.test(trials.of(grid.rungs().get(size))));
  }

  private long passing() {
    return sizes(trial -> grid.runsThrough(trial.candidate()) && enough.test(trial))
        .min()
        .orElse(Long.MAX_VALUE);
  }

  private LongStream sizes(Predicate<Trial> test) {
    return trials.all().stream().filter(test).mapToLong(Trial::size);
  }
}
