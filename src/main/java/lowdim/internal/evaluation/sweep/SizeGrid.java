package lowdim.internal.evaluation.sweep;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.ml.spark.VaryingFeatures;

/**
 * The sizes of one method that are worth trying, by ascending bytes, and the search among them. It
 * takes for granted that more bytes do no worse.
 *
 * @param whole whether the method has nothing more to offer below the original's size
 */
record SizeGrid(List<Rung> rungs, boolean whole) {
  private static final int LARGEST_K = 4096;

  /** A projection that leaves more of the bytes than this is not worth a search. */
  private static final double LARGEST_SHARE = 0.9;

  /** The most values in the matrix of a method that is learnt. */
  private static final long LEARNT_VALUES = 1 << 24;

  /** A budget of bytes pays for a matrix of this width, once there are rows to learn it from. */
  private static final int WIDEST_FOR_BYTES = 2048;

  /** The SVM gets decoded rows, which are dense. */
  private static final int WIDEST_FOR_CODES = 1 << 14;

  private static final double LEAST_DENSITY = 0.1;

  record Rung(Recipe recipe, int k, long bytes) {}

  /** Empty for methods whose cost or quality need not follow k, such as the nonlinear ones. */
  static Optional<SizeGrid> of(Recipe recipe, Splits data, SweepPlan plan) {
    return switch (recipe.method().kind()) {
      case CODES -> Optional.of(ofCodes(recipe, data));
      case UNBIASED, LEARNT, BASELINE ->
          recipe.codes() == null ? Optional.of(ofFeatures(recipe, data, plan)) : Optional.empty();
      case NONLINEAR, SUPERVISED -> Optional.empty();
    };
  }

  /** Whether to try a method that the user did not name. */
  static boolean suits(Method method, Splits data) {
    return !method.makesCodes()
        || (data.width() <= WIDEST_FOR_CODES && data.nonZeros() >= LEAST_DENSITY * data.width());
  }

  /** It may take a scan. */
  static int largestK(Method method, Splits data) {
    if (method.kind() == Method.Kind.UNBIASED) {
      return data.width();
    }
    Holdout fold = data.first();
    // Of hashed text, few features occur, and a learnt matrix has rows only for those.
    int used =
        data.width() <= LARGEST_K
            ? data.width()
            : VaryingFeatures.of(fold.table(fold.train()), fold.features()).length;
    return (int) Math.min(Math.min(used, fold.trainRows() - 1), LEARNT_VALUES / Math.max(1, used));
  }

  private static SizeGrid ofFeatures(Recipe recipe, Splits data, SweepPlan plan) {
    int valueBytes = plan.outputBytes(data.valueBytes());
    long smaller = (long) (LARGEST_SHARE * data.bytesPerRow() / valueBytes);
    int largest = (int) Math.min(Math.min(LARGEST_K, smaller), largestK(recipe.method(), data));
    return new SizeGrid(
        upTo(largest).mapToObj(k -> new Rung(recipe, k, (long) k * valueBytes)).toList(),
        smaller <= LARGEST_K);
  }

  private static SizeGrid ofCodes(Recipe recipe, Splits data) {
    int width = data.width();
    int header = CodeLayout.HEADER_BYTES;
    Stream<Rung> rungs;
    if (width <= WIDEST_FOR_BYTES && data.first().trainRows() >= 2L * width) {
      rungs =
          upTo(width + header)
              .filter(bytes -> bytes > header)
              .mapToObj(bytes -> new Rung(recipe.with(CodeSize.ofBytes(bytes)), width, bytes));
    } else {
      rungs =
          upTo(CodeLayout.MOST_BITS)
              .mapToObj(
                  bits ->
                      new Rung(
                          recipe.with(CodeSize.ofBits(bits)),
                          width,
                          header + ((long) bits * width + 7) / 8));
    }
    return new SizeGrid(rungs.filter(rung -> rung.bytes < data.bytesPerRow()).toList(), true);
  }

  /** Whether a trial is of this method. Bits say nothing of a budget of as many bytes. */
  boolean runsThrough(Trial trial) {
    return rungs.stream()
        .map(Rung::recipe)
        .anyMatch(
            it ->
                it.method().name().equals(trial.method())
                    && (it.codes() == null
                        || (it.codes().bits() == null) == (trial.codes().bits() == null)));
  }

  /** The middle size of codes, or the k nearest to those that every method is tried at. */
  Optional<Rung> typical(int width) {
    int usual = Collections.max(SweepPlan.usualSizes(width));
    return rungs.stream()
        .filter(rung -> rung.recipe.codes() == null && rung.k <= usual)
        .reduce((a, b) -> b)
        .or(() -> rungs.stream().skip(rungs.size() / 2).findFirst());
  }

  /** 1, 2, 3, 4, 6, 8, 12 and so on, and then the largest. */
  private static IntStream upTo(int largest) {
    IntStream round =
        IntStream.iterate(1, n -> n < largest, n -> n + Math.max(1, Integer.highestOneBit(n) / 2));
    return IntStream.concat(round, IntStream.of(largest).filter(n -> n >= 1));
  }

  /**
   * Bisects for the first rung that holds, strictly between two numbers of bytes.
   *
   * @param topFirst for a method that is unlikely to win, which one trial then rules out
   */
  void search(long failing, long limit, boolean topFirst, Predicate<Rung> holds) {
    List<Rung> open =
        rungs.stream().filter(rung -> rung.bytes > failing && rung.bytes < limit).toList();
    for (boolean top = topFirst; !open.isEmpty(); top = false) {
      int at = top ? open.size() - 1 : open.size() / 2;
      open = holds.test(open.get(at)) ? open.subList(0, at) : open.subList(at + 1, open.size());
    }
  }
}
