package lowdim.internal.sweep;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import lowdim.internal.BadInputException;
import lowdim.internal.methods.Method;
import lowdim.internal.recipe.Recipe;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.SmallestK;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Scores methods at several k beside the uncompressed rows. It reads its input once. */
public final class Sweep {
  /** The draws of a search have seeds of their own, so that those which confirm it are fresh. */
  private static final long SEARCH_SEEDS = 1L << 32;

  private static final int MAX_VALIDATION_ROWS = 3000;
  private static final int LARGEST_SEARCHED_K = 1 << 13;
  private static final int DRY_RUN_ROWS = 8;

  /** A table and its columns. The label may be null, and a feature is stored in that many bytes. */
  public record Rows(Dataset<Row> table, String featuresCol, String labelCol, int valueBytes) {}

  /** Hears how the work goes. */
  public interface Listener {
    void step(String description);

    /** The input has been read to its end. */
    void inputRead();

    void finished(Trial trial);
  }

  private final SweepPlan plan;
  private final Listener listener;
  private final List<String> notes = new ArrayList<>();
  private final List<Trial> trials = new ArrayList<>();

  private Sweep(SweepPlan plan, Listener listener) {
    this.plan = plan;
    this.listener = listener;
  }

  /** Without test rows, a share of the input is held out. */
  public static SweepResult run(SweepPlan plan, Rows input, Rows test, Listener listener) {
    try (Resources resources = new Resources()) {
      return new Sweep(plan, listener).run(input, test, resources);
    }
  }

  private SweepResult run(Rows input, Rows test, Resources resources) {
    listener.step("reading the input");
    Holdout data = new HoldoutReader(plan, resources, notes::add).read(input, test);
    listener.inputRead();
    List<Integer> sizes = plan.sizes(data.features().width());
    refuseImpossibleSizes(data, sizes);
    TrialRunner runner = new TrialRunner(data, plan, listener::step);
    record(runner.baseline());
    listener.step("uncompressed, neighbours");
    runner.findTrueNeighbors(resources);
    for (Recipe recipe : plan.recipes()) {
      (recipe.method().makesCodes() ? List.of(data.features().width()) : sizes)
          .forEach(k -> draw(runner, recipe, k));
    }
    SizeSearch search = plan.targetShare() == null ? null : search(data, runner, resources);
    addCaveats();
    List<String> labels = data.labels() == null ? List.of() : data.labels().names();
    return new SweepResult(
        plan,
        data.trainRows(),
        data.testRows(),
        data.scoredRows(),
        data.features().width(),
        labels,
        trials,
        search,
        notes);
  }

  /** A fit on a few rows fails now where the real one would fail after minutes of other work. */
  private void refuseImpossibleSizes(Holdout data, List<Integer> sizes) {
    if (sizes.isEmpty()) {
      return;
    }
    try (Resources resources = new Resources()) {
      Dataset<Row> few = data.test().limit(DRY_RUN_ROWS);
      for (Recipe recipe : plan.recipes()) {
        Estimator<?> stage =
            recipe.estimator(Collections.max(sizes), plan.seed(), data.features(), data.labelCol());
        if (stage.hasParam("dropConstant")) {
          // More features vary in all the rows than in these.
          stage.set("dropConstant", false);
        }
        if (recipe.method().kind() == Method.Kind.UNBIASED) {
          var unused = resources.fit(stage, few);
        }
      }
    }
  }

  private Repeats draw(TrialRunner runner, Recipe recipe, int k) {
    List<Trial> draws =
        new ArrayList<>(
            trials.stream().filter(t -> t.name().equals(recipe.name()) && t.k() == k).toList());
    while (draws.size() < (recipe.isRandom() ? plan.repeats() : 1)) {
      draws.add(record(runner.trial(recipe, k, plan.seed() + draws.size())));
    }
    return new Repeats(draws);
  }

  private SizeSearch search(Holdout data, TrialRunner onTest, Resources resources) {
    Classifier classifier = plan.classifiers().get(0);
    TrialRunner onValidation =
        new TrialRunner(
            data.forValidation(MAX_VALIDATION_ROWS, plan.seed(), resources), plan, listener::step);
    double needed = plan.targetShare() * onValidation.accuracy();
    double baseline = trials.get(0).accuracy(classifier);
    if (needed == 0 || baseline == 0) {
      throw new BadInputException(
          "The uncompressed accuracy is 0, so --target-accuracy has nothing to keep. Check --label.");
    }
    List<SizeSearch.Outcome> outcomes = new ArrayList<>();
    for (Recipe recipe : plan.recipes()) {
      Map<List<Integer>, Boolean> known = new HashMap<>();
      boolean isRandom = recipe.isRandom();
      DrawVote vote =
          new DrawVote(
              (k, draw) ->
                  known.computeIfAbsent(
                      List.of(k, isRandom ? draw : 0),
                      unused ->
                          onValidation.accuracy(recipe, k, plan.seed() + SEARCH_SEEDS + draw)
                              >= needed));
      String method = recipe.method().name();
      OptionalInt found =
          SmallestK.exactly(Math.min(LARGEST_SEARCHED_K, data.features().width() - 1), vote);
      if (found.isEmpty()) {
        outcomes.add(new SizeSearch.Outcome(method, null, null, null));
        continue;
      }
      int k = found.getAsInt();
      double accuracy = draw(onTest, recipe, k).of(trial -> trial.accuracy(classifier)).getMean();
      outcomes.add(new SizeSearch.Outcome(method, k, vote.passedAt(k), accuracy / baseline));
    }
    return new SizeSearch(plan.targetShare(), classifier, DrawVote.DRAWS, outcomes);
  }

  private Trial record(Trial trial) {
    trials.add(trial);
    listener.finished(trial);
    return trial;
  }

  private void addCaveats() {
    String ownScale = methodsWhere(trial -> !trial.keepsScale());
    if (!ownScale.isEmpty()) {
      notes.add(
          "Distortion says little about methods whose output has a scale of its own: "
              + ownScale
              + ".");
    }
    String unfinished = methodsWhere(trial -> Boolean.FALSE.equals(trial.svmConverged()));
    if (!unfinished.isEmpty()) {
      notes.add(
          "The SVM stopped before it converged for: "
              + unfinished
              + ". Raise its limit with --param maxIter=N.");
    }
  }

  private String methodsWhere(Predicate<Trial> test) {
    return trials.stream()
        .filter(test)
        .map(t -> t.method().equals(Trial.BASELINE) ? "the uncompressed rows" : t.method())
        .distinct()
        .collect(Collectors.joining(", "));
  }
}
