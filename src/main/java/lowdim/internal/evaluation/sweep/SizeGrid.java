package lowdim.internal.evaluation.sweep;

import java.util.Collections;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.CodeSize;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.SmallestK;
import lowdim.internal.ml.spark.VaryingFeatures;

/**
 * The sizes of one method that are worth trying. Each is within a tenth of the one below it, as far
 * as whole numbers allow.
 *
 * @param rungs the candidates by their size, in features or bytes as the {@link SizeGoal} says
 * @param start the size at which a search begins
 * @param whole whether the grid leaves out no useful size below that of the original rows
 */
record SizeGrid(NavigableMap<Integer, Candidate> rungs, int start, boolean whole) {
  private static final int STEPS = 10;
  private static final int LARGEST_K = 4096;

  /** A projection that leaves more of the size than this is not worth a search. */
  private static final double LARGEST_SHARE = 0.9;

  /** The most values in the matrix of a method that is learnt. */
  private static final long LEARNT_VALUES = 1 << 24;

  /** A budget of bytes pays for a matrix of this width, once there are rows to learn it from. */
  private static final int WIDEST_FOR_BYTES = 2048;

  /** The SVM gets decoded rows, and strata are found on a dense sample. */
  private static final int WIDEST_DENSE = 1 << 14;

  private static final double LEAST_DENSITY = 0.1;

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
    return method.kind() == Method.Kind.LEARNT
        || (data.width() <= WIDEST_DENSE
            && (!method.makesCodes() || data.sizes().nonZeros() >= LEAST_DENSITY * data.width()));
  }

  /** It may take a scan. */
  static int largestK(Method method, Splits data) {
    if (method.kind() != Method.Kind.LEARNT && method.kind() != Method.Kind.BASELINE) {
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
    boolean inBytes = plan.goal == SizeGoal.BYTES;
    int unit = inBytes ? plan.outputBytes(data.sizes().valueBytes()) : 1;
    long smaller = (long) (LARGEST_SHARE * (inBytes ? data.sizes().bytes() : data.width()) / unit);
    NavigableMap<Integer, Candidate> rungs = new TreeMap<>();
    for (int k :
        SmallestK.roundNumbers(
            (int) Math.min(Math.min(LARGEST_K, smaller), largestK(recipe.method(), data)), STEPS)) {
      rungs.put(unit * k, new Candidate(recipe, k));
    }
    return new SizeGrid(
        rungs, unit * Collections.max(plan.sizes(data.width())), smaller <= LARGEST_K);
  }

  private static SizeGrid ofCodes(Recipe recipe, Splits data) {
    int width = data.width();
    int header = CodeLayout.HEADER_BYTES;
    NavigableMap<Integer, Candidate> rungs = new TreeMap<>();
    if (width <= WIDEST_FOR_BYTES && data.first().trainRows() >= 2L * width) {
      for (int bytes : SmallestK.roundNumbers(width + header, STEPS)) {
        rungs.put(bytes, new Candidate(recipe.with(CodeSize.ofBytes(bytes)), width));
      }
    } else {
      for (int bits = CodeLayout.MOST_BITS; bits > 0; bits--) {
        rungs.put(
            header + (int) (((long) bits * width + 7) / 8),
            new Candidate(recipe.with(CodeSize.ofBits(bits)), width));
      }
    }
    rungs.keySet().removeIf(bytes -> bytes <= header || bytes >= data.sizes().bytes());
    return new SizeGrid(rungs, Math.max(2 * header, Integer.highestOneBit(width / 4)), true);
  }

  /**
   * Whether a candidate is of this method. A result for bits does not predict that for a budget of
   * as many bytes.
   */
  boolean runsThrough(Candidate candidate) {
    Recipe own = rungs.firstEntry().getValue().recipe();
    Recipe other = candidate.recipe();
    return own.method().equals(other.method())
        && (own.codes() == null || (own.codes().bits() == null) == (other.codes().bits() == null));
  }

  /** The rung at the start, or the last if all lie below that. */
  Candidate first() {
    return Objects.requireNonNullElse(rungs.ceilingEntry(start), rungs.lastEntry()).getValue();
  }
}
