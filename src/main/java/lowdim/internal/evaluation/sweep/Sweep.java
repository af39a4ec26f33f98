package lowdim.internal.evaluation.sweep;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.recipe.Recipe;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Scores methods at several sizes beside the uncompressed rows. It reads its input once. */
public final class Sweep {
  private static final int DRY_RUN_ROWS = 8;

  /**
   * A table and its columns.
   *
   * @param labelCol null for none
   * @param valueBytes what a stored feature takes
   * @param commasPartLabels whether the format writes a list of labels so, as LIBSVM does
   */
  public record Rows(
      Dataset<Row> table,
      String featuresCol,
      String labelCol,
      int valueBytes,
      boolean commasPartLabels) {}

  /** Hears how the work goes. */
  public interface Listener {
    void step(String description);

    /** The input has been read to its end. */
    void inputRead();

    void finished(Trial trial);
  }

  private final SweepPlan plan;
  private final Splits data;
  private final Listener listener;
  private final List<String> notes;
  private final TrialRunner runner;
  private final List<Trial> trials = new ArrayList<>();

  private Sweep(SweepPlan plan, Splits data, Listener listener, List<String> notes) {
    this.plan = plan;
    this.data = data;
    this.listener = listener;
    this.notes = notes;
    runner = new TrialRunner(data, plan, listener::step);
  }

  /** Without test rows, a share of the input is held out. */
  public static SweepResult run(SweepPlan plan, Rows input, Rows test, Listener listener) {
    try (Resources resources = new Resources()) {
      List<String> notes = new ArrayList<>();
      listener.step("reading the input");
      Splits data = new HoldoutReader(plan, resources, notes::add).read(input, test);
      listener.inputRead();
      return new Sweep(plan, data, listener, notes).run();
    }
  }

  private SweepResult run() {
    List<Integer> sizes = plan.sizes(data.width());
    refuseImpossibleSizes(sizes);
    record(runner.baseline());
    for (Recipe recipe : plan.recipes()) {
      (recipe.method().makesCodes() ? List.of(data.width()) : sizes).forEach(k -> draw(recipe, k));
    }
    SizeSearch search =
        plan.targetShare() == null
            ? null
            : SizeSearch.run(data, plan, trials.get(0), listener::step, this::draw);
    boolean exhausted = tryMoreSizes();
    addNotes();
    return new SweepResult(
        plan,
        data.first().trainRows(),
        data.testRows(),
        data.scored().all().size(),
        data.width(),
        data.labels(),
        trials,
        search,
        Recommendation.of(trials, data, plan, runner.pairedComparison(), exhausted),
        notes);
  }

  /** A fit on a few rows fails now where the real one would fail after minutes of other work. */
  private void refuseImpossibleSizes(List<Integer> sizes) {
    if (sizes.isEmpty()) {
      return;
    }
    Holdout fold = data.first();
    try (Resources resources = new Resources()) {
      Dataset<Row> few = fold.table(fold.train()).limit(DRY_RUN_ROWS);
      for (Recipe recipe : plan.recipes()) {
        Estimator<?> stage =
            recipe.estimator(Collections.max(sizes), plan.seed(), fold.features(), data.labelCol());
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

  /** Searches the sizes that the user left open, and tells whether none is left to try. */
  private boolean tryMoreSizes() {
    List<Recipe> extras =
        plan.extras().stream().filter(it -> SizeGrid.suits(it.method(), data)).toList();
    Map<Method, Recipe> byMethod = new LinkedHashMap<>();
    // Codes win most often, and then leave the other methods few sizes to try.
    Stream.concat(extras.stream(), plan.recipes().stream())
        .sorted(Comparator.comparing(it -> !it.method().makesCodes()))
        .forEach(it -> byMethod.putIfAbsent(it.method(), it));
    boolean exhausted = true;
    for (Recipe recipe : byMethod.values()) {
      boolean open = recipe.method().makesCodes() ? !plan.hasCodeSizes() : plan.ks().isEmpty();
      Optional<SizeGrid> sizeGrid = open ? SizeGrid.of(recipe, data, plan) : Optional.empty();
      exhausted &= sizeGrid.map(SizeGrid::whole).orElse(false);
      try {
        if (sizeGrid.isPresent()) {
          climb(sizeGrid.get(), recipe.method());
        } else if (extras.contains(recipe)) {
          int largest = SizeGrid.largestK(recipe.method(), data);
          plan.ks().stream().filter(k -> k <= largest).forEach(k -> draw(recipe, k));
        }
      } catch (BadInputException e) {
        // The user did not ask for this size, so it must not cost the results so far.
        notes.add("No more sizes of " + recipe.method() + " were tried. " + e.getMessage());
        exhausted = false;
      }
    }
    return exhausted;
  }

  private void climb(SizeGrid sizeGrid, Method method) {
    if (trials.stream().noneMatch(it -> it.method().equals(method.name()))) {
      // It is shown beside the others even if it cannot win.
      sizeGrid.typical(data.width()).ifPresent(rung -> draw(rung.recipe(), rung.k()));
    }
    if (runner.pairedComparison().judge().hasDoubts()) {
      return;
    }
    List<Repeats> tried = Repeats.group(trials.subList(1, trials.size()));
    long limit = bytes(tried, it -> it.evidence().holds()).min().orElse(Long.MAX_VALUE);
    List<Repeats> own = tried.stream().filter(it -> sizeGrid.runsThrough(it.first())).toList();
    long ownLimit = bytes(own, it -> it.evidence().holds()).min().orElse(Long.MAX_VALUE);
    long failing = bytes(own, it -> it.first().bytesPerRow() < ownLimit).max().orElse(0);
    sizeGrid.search(
        failing,
        limit,
        !method.makesCodes(),
        rung -> draw(rung.recipe(), rung.k()).evidence().holds());
  }

  private static LongStream bytes(List<Repeats> tried, Predicate<Repeats> test) {
    return tried.stream().filter(test).mapToLong(it -> it.first().bytesPerRow());
  }

  private Repeats draw(Recipe recipe, int k) {
    List<Trial> draws =
        new ArrayList<>(
            trials.stream().filter(t -> t.name().equals(recipe.name()) && t.k() == k).toList());
    while (draws.size() < (recipe.isRandom() ? plan.repeats() : 1)) {
      draws.add(record(runner.trial(recipe, k, plan.seed() + draws.size())));
    }
    return new Repeats(draws);
  }

  private Trial record(Trial trial) {
    trials.add(trial);
    listener.finished(trial);
    return trial;
  }

  private void addNotes() {
    String ownScale = methodsWhere(trial -> !trial.keepsScale());
    if (!ownScale.isEmpty()) {
      notes.add(
          "Distortion says little about methods whose output has a scale of its own: "
              + ownScale
              + ".");
    }
    String unfinished = methodsWhere(trial -> trial.svm() != null && !trial.svm().converged());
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
