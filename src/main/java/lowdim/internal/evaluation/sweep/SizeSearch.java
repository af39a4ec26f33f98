package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.SmallestK;

/**
 * The outcome of searching for the smallest k that keeps a share of the baseline's accuracy.
 *
 * @param draws the draws tried at each k, of which all but one must pass
 */
public record SizeSearch(
    double targetShare, Classifier classifier, int draws, List<Outcome> outcomes) {
  /** The draws of a search have seeds of their own, so that those which confirm it are fresh. */
  private static final long SEEDS = 1L << 32;

  private static final int MAX_VALIDATION_ROWS = 3000;
  private static final int FIRST_K = 8;
  private static final int LARGEST_K = 1 << 13;

  /** Searches on validation rows, and has each k that it finds scored on the test rows. */
  static SizeSearch run(
      Splits data,
      SweepPlan plan,
      Trial uncompressed,
      Consumer<String> steps,
      BiFunction<Recipe, Integer, Repeats> onTest) {
    Classifier classifier = plan.classifiers().get(0);
    TrialRunner onValidation =
        new TrialRunner(data.forValidation(MAX_VALIDATION_ROWS), plan, steps);
    double needed = plan.targetShare() * onValidation.accuracy(null, 0, 0);
    double baseline = uncompressed.accuracy(classifier);
    if (needed == 0 || baseline == 0) {
      throw new BadInputException(
          "The uncompressed accuracy is 0, so --target-accuracy has nothing to keep. Check --label.");
    }
    List<Outcome> outcomes = new ArrayList<>();
    for (Recipe recipe : plan.recipes().stream().filter(it -> it.codes() == null).toList()) {
      Map<List<Integer>, Boolean> known = new HashMap<>();
      boolean isRandom = recipe.isRandom();
      DrawVote vote =
          new DrawVote(
              (k, draw) ->
                  known.computeIfAbsent(
                      List.of(k, isRandom ? draw : 0),
                      unused ->
                          onValidation.accuracy(recipe, k, plan.seed() + SEEDS + draw) >= needed));
      String method = recipe.method().name();
      int[] sizes = IntStream.rangeClosed(1, Math.min(LARGEST_K, data.width() - 1)).toArray();
      OptionalInt found = SmallestK.among(sizes, FIRST_K, vote);
      if (found.isEmpty()) {
        outcomes.add(new Outcome(method, null, null, null));
        continue;
      }
      int k = found.getAsInt();
      double accuracy = onTest.apply(recipe, k).of(trial -> trial.accuracy(classifier)).getMean();
      outcomes.add(new Outcome(method, k, vote.passedAt(k), accuracy / baseline));
    }
    return new SizeSearch(plan.targetShare(), classifier, DrawVote.DRAWS, outcomes);
  }

  /**
   * What was found for one method.
   *
   * @param k null, as are the others, when no size below the input's passed
   * @param passed the draws that passed on the validation rows
   * @param testShare the share of the baseline's accuracy that fresh draws kept on the test rows
   */
  public record Outcome(String method, Integer k, Integer passed, Double testShare) {}

  public boolean confirms(Outcome outcome) {
    return outcome.testShare() != null && outcome.testShare() >= targetShare;
  }
}
