package lowdim.internal.evaluation.sweep;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.Verdict;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Scores methods at several sizes beside the uncompressed rows, and says which to use. It reads its
 * input once.
 */
public final class Sweep {
  private static final int DRY_RUN_ROWS = 8;
  private static final int WARM_UP_ROWS = 2000;

  /** The methods, with their classifiers, that this JVM has run. */
  private static final Set<String> WARM = ConcurrentHashMap.newKeySet();

  /** Hears how the work goes. */
  public interface Listener {
    void step(String description);

    /** The input has been read to its end. */
    default void inputRead() {}

    /** Gets each entry of results.json. */
    void finished(JsonNode result);
  }

  /**
   * All that a sweep found.
   *
   * @param json the content of results.json
   * @param best the one to use or else the closest; null if nothing was tried
   */
  public record Result(ObjectNode json, Verdict verdict, Candidate best) {}

  private final SweepPlan plan;
  private final Splits data;
  private final List<String> notes = new ArrayList<>();

  /**
   * Each method once, the likeliest winners first, since those leave the others few sizes to try.
   */
  private final List<Recipe> methods;

  private final Map<Recipe, SizeGrid> grids = new LinkedHashMap<>();

  /** Whether no size below the original's is left to try. */
  private boolean exhausted = true;

  private Sweep(SweepPlan plan, Splits data) {
    this.plan = plan;
    this.data = data;
    Set<Method> seen = new HashSet<>();
    methods =
        Stream.concat(
                plan.recipes.stream(),
                plan.extras.stream().filter(it -> SizeGrid.suits(it.method(), data)))
            .filter(it -> seen.add(it.method()))
            .sorted(
                Comparator.comparing((Recipe it) -> !it.method().makesCodes())
                    .thenComparing(it -> it.method().kind() != Method.Kind.LEARNT))
            .toList();
  }

  /** Without test rows, a share of the input is held out. */
  public static Result run(SweepPlan plan, SweepInput input, SweepInput test, Listener listener) {
    try (Resources resources = new Resources()) {
      listener.step("reading the input");
      Splits data = Splits.read(plan, input, test, resources);
      listener.inputRead();
      return new Sweep(plan, data).run(listener);
    }
  }

  private Result run(Listener listener) {
    List<Integer> sizes = plan.sizes(data.width());
    if (plan.given == null) {
      refuseImpossibleSizes(Collections.max(sizes));
    } else {
      plan.given.check(data).ifPresent(notes::add);
    }
    for (Recipe recipe : methods) {
      boolean open =
          recipe.method().makesCodes()
              ? plan.codeSizes.isEmpty() && plan.goal == SizeGoal.BYTES
              : plan.ks.isEmpty();
      Optional<SizeGrid> grid = open ? SizeGrid.of(recipe, data, plan) : Optional.empty();
      exhausted &= grid.map(SizeGrid::whole).orElse(false);
      grid.filter(it -> !it.rungs().isEmpty()).ifPresent(it -> grids.put(recipe, it));
    }
    listener.step("warming up");
    warmUp(sizes.get(0));
    Trials trials = new Trials(data, plan, listener);
    for (Recipe recipe : plan.recipes) {
      (recipe.method().makesCodes() ? List.of(data.width()) : sizes)
          .forEach(k -> trials.of(new Candidate(recipe, k)));
    }
    plan.extras.stream()
        .filter(methods::contains)
        .forEach(recipe -> unasked(recipe, () -> score(trials, recipe, sizes)));
    search(trials);
    Recommendation advice = new Recommendation(trials, plan, exhausted);
    return new Result(
        ResultsJson.of(plan, data, trials, advice, notes),
        advice.ruling.verdict(),
        advice.best == null ? null : advice.best.candidate());
  }

  /** A fit on a few rows fails now where the real one would fail after minutes of other work. */
  private void refuseImpossibleSizes(int k) {
    try (Resources resources = new Resources()) {
      Dataset<Row> few = data.first().table(data.first().train()).limit(DRY_RUN_ROWS);
      for (Recipe recipe : plan.recipes) {
        Estimator<?> stage = new Candidate(recipe, k).estimator(plan.seed(), data, plan);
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

  /**
   * Runs each method once on a sample, so that no timing includes the loading and compiling of its
   * code.
   */
  private void warmUp(int k) {
    List<Recipe> cold =
        methods.stream().filter(it -> WARM.add(it.method() + " " + plan.classifiers)).toList();
    if (cold.isEmpty()) {
      return;
    }
    try (Resources resources = new Resources()) {
      TrialRunner runner = new TrialRunner(data.sample(WARM_UP_ROWS, resources), plan, step -> {});
      var unused = runner.measure("", null);
      for (Recipe recipe : cold) {
        Candidate candidate =
            recipe.method().makesCodes() && grids.containsKey(recipe)
                ? grids.get(recipe).first()
                : new Candidate(recipe, k);
        try {
          unused = runner.measure("", candidate.estimator(plan.seed(), data, plan));
        } catch (BadInputException needsMoreRows) {
          WARM.remove(recipe.method() + " " + plan.classifiers);
        }
      }
    }
  }

  /** At those of the sizes that a projection can have. */
  private void score(Trials trials, Recipe recipe, List<Integer> sizes) {
    if (!recipe.method().makesCodes()) {
      int largest = SizeGrid.largestK(recipe.method(), data);
      sizes.stream().filter(k -> k <= largest).forEach(k -> trials.of(new Candidate(recipe, k)));
    }
  }

  private void search(Trials trials) {
    forEachGrid(
        (recipe, grid) -> {
          if (trials.all().stream()
              .noneMatch(it -> it.candidate().recipe().method().equals(recipe.method()))) {
            // It is shown beside the others even if it cannot win.
            var unused = trials.of(grid.first());
          }
          if (!trials.comparison.rule().hasDoubts()) {
            new SizeSearch(grid, trials).forTheWinner(recipe.equals(methods.get(0)));
          }
        });
    Trial best = new Recommendation(trials, plan, exhausted).best;
    if (best != null && trials.passes(best) && best.candidate().recipe().codes() == null) {
      // The reader can then compare all projections at the size that was chosen.
      forEachGrid((recipe, grid) -> score(trials, recipe, List.of(best.candidate().k())));
    }
    forEachGrid(
        (recipe, grid) -> {
          if (plan.params.getSearchEach() && !recipe.method().makesCodes()) {
            new SizeSearch(grid, trials).below(Long.MAX_VALUE);
          }
          if (recipe.method().makesCodes()
              && plan.advisedCandidates() > 0
              && trials.comparison.rule().canVouch()) {
            new SizeSearch(grid, trials, Trial::holdsReranked).below(Long.MAX_VALUE);
          }
        });
  }

  private void forEachGrid(BiConsumer<Recipe, SizeGrid> work) {
    new LinkedHashMap<>(grids)
        .forEach((recipe, grid) -> unasked(recipe, () -> work.accept(recipe, grid)));
  }

  /** The user did not ask for these sizes, so their failure must not cost the results so far. */
  private void unasked(Recipe recipe, Runnable work) {
    try {
      work.run();
    } catch (BadInputException e) {
      notes.add("No more sizes of " + recipe.method() + " were tried. " + e.getMessage());
      grids.remove(recipe);
      exhausted = false;
    }
  }
}
