package lowdim.internal.evaluation.sweep;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import lowdim.classification.KNNClassifier;
import lowdim.classification.LinearSVM;
import lowdim.classification.ProjectionEnsembleClassifier;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Votes;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Confusion;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.evaluation.scoring.TunedSvm;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import scala.Tuple2;

/** Runs trials on every fold. Whatever is fitted sees that fold's training rows alone. */
final class TrialRunner {

  /** Where kNN does not search for all the scored rows anyway, recall is measured on so many. */
  private static final double RECALL_QUERIES = 2000;

  private final Splits data;
  private final SweepPlan plan;
  private final Consumer<String> steps;
  private final Map<Holdout, TrueNeighbors> truths = new HashMap<>();
  private PairedComparison pairedComparison;

  TrialRunner(Splits data, SweepPlan plan, Consumer<String> steps) {
    this.data = data;
    this.plan = plan;
    this.steps = steps;
  }

  /** Call this before the first {@link #trial}. */
  Trial baseline() {
    Run run = new Run("uncompressed", plan.classifiers(), true);
    run.onEveryFold(null, 0, 0);
    pairedComparison = new PairedComparison(data, plan, run.answers);
    return new Trial(
        Trial.BASELINE,
        data.width(),
        null,
        data.bytesPerRow(),
        null,
        run.scores(),
        run.svm,
        null,
        null,
        null,
        true,
        run.seconds,
        null);
  }

  PairedComparison pairedComparison() {
    return pairedComparison;
  }

  Trial trial(Recipe recipe, int k, long seed) {
    Run run =
        new Run(
            recipe.name() + (recipe.method().makesCodes() ? "" : ", k = " + k),
            plan.classifiers(),
            true);
    run.onEveryFold(recipe, k, seed);
    return new Trial(
        recipe.method().name(),
        run.outputs,
        recipe.codes(),
        run.bytesPerRow,
        recipe.isRandom() ? Long.valueOf(seed) : null,
        run.scores(),
        run.svm,
        plan.members() == null ? null : data.scored().confusion(run.answers.ensemble),
        pairedComparison.recall(run.answers),
        run.distortion,
        run.keepsScale,
        run.seconds,
        pairedComparison.evidence(run.answers));
  }

  /**
   * The first classifier's accuracy on one draw, and nothing else. No recipe means no compression.
   */
  double accuracy(Recipe recipe, int k, long seed) {
    Classifier first = plan.classifiers().get(0);
    Run run =
        new Run(
            "search, " + (recipe == null ? "uncompressed" : recipe.method() + ", k = " + k),
            List.of(first),
            false);
    run.onEveryFold(recipe, k, seed);
    return run.scores().get(first).accuracy();
  }

  /** The timed steps of one trial. */
  private final class Run {
    final String name;
    final List<Classifier> classifiers;

    /** Whether to measure more than the classifiers' accuracy. */
    final boolean whole;

    final Answers answers = new Answers();
    final Map<String, Double> seconds = new LinkedHashMap<>();
    Trial.Svm svm;
    int outputs;
    long bytesPerRow;
    Distortion distortion;
    boolean keepsScale;

    Run(String name, List<Classifier> classifiers, boolean whole) {
      this.name = name;
      this.classifiers = classifiers;
      this.whole = whole;
    }

    void onEveryFold(Recipe recipe, int k, long seed) {
      for (Holdout fold : data.folds()) {
        try (Resources resources = new Resources()) {
          onFold(fold, recipe, k, seed, resources);
        }
      }
    }

    private void onFold(Holdout fold, Recipe recipe, int k, long seed, Resources resources) {
      Estimator<?> stage =
          recipe == null ? null : recipe.estimator(k, seed, fold.features(), data.labelCol());
      Transformer model =
          stage == null ? null : timed("fit", () -> resources.fit(stage, fold.table(fold.train())));
      Representation rows =
          model == null
              ? new Representation(fold, null, resources)
              : timed("project", () -> new Representation(fold, model, resources).computed());
      if (classifiers.contains(Classifier.KNN)) {
        Map<Long, List<Nearest.Neighbor>> lists =
            timed(Classifier.KNN.label(), () -> search(rows, 1));
        vote(lists);
        measureRecall(fold, lists, resources);
      } else if (whole) {
        steps.accept(name + ", neighbours");
        measureRecall(fold, search(rows, RECALL_QUERIES / data.scored().all().size()), resources);
      }
      if (classifiers.contains(Classifier.SVM)) {
        answers.of(Classifier.SVM).putAll(timed(Classifier.SVM.label(), () -> svm(rows)));
      }
      if (whole && model != null && plan.members() != null) {
        answers.ensemble.putAll(timed("ensemble", () -> ensemble(fold, stage, resources)));
      }
      if (whole && model != null && outputs == 0) {
        steps.accept(name + ", distances");
        outputs = rows.features.width();
        bytesPerRow =
            model instanceof RandomQuantizerModel codes
                ? codes.bytesPerRow()
                : (long) outputs * plan.outputBytes(data.valueBytes());
        distortion = rows.distortion(plan.seed()).orElse(null);
        keepsScale = MethodStages.keepsScale(model);
      }
    }

    /** One search gives the neighbours for both the vote and recall. */
    private Map<Long, List<Nearest.Neighbor>> search(Representation rows, double share) {
      int wanted = Math.max(plan.neighbors(), whole ? TrueNeighbors.COUNT + 1 : 1);
      Map<Long, List<Nearest.Neighbor>> lists = new HashMap<>();
      rows.nearest(share, wanted, knn())
          .collectAsMap()
          .forEach((id, list) -> lists.put(id, list.sorted()));
      if (lists.values().stream()
          .flatMap(List::stream)
          .anyMatch(it -> Double.isInfinite(it.length()))) {
        throw new BadInputException(
            "A row is so far from its neighbours that the distance overflows. Scale the rows down, or leave such rows out.");
      }
      return lists;
    }

    private KNNClassifier knn() {
      return (KNNClassifier) plan.classifier(Classifier.KNN, Holdout.FEATURES);
    }

    private void vote(Map<Long, List<Nearest.Neighbor>> lists) {
      Metric metric = plan.metric();
      boolean byDistance = knn().getWeights().equals("distance");
      lists.forEach(
          (id, list) -> {
            List<Nearest.Neighbor> voters =
                list.subList(0, Math.min(plan.neighbors(), list.size()));
            answers
                .of(Classifier.KNN)
                .put(
                    id,
                    Matrices.argmax(
                        Votes.of(
                            voters,
                            data.labels().size(),
                            Representation::classOf,
                            metric,
                            byDistance)));
          });
    }

    /** The first to ask is the baseline, whose neighbours are the true ones. */
    private void measureRecall(
        Holdout fold, Map<Long, List<Nearest.Neighbor>> lists, Resources resources) {
      if (whole) {
        TrueNeighbors truth =
            truths.computeIfAbsent(fold, unused -> new TrueNeighbors(fold, plan.metric(), lists));
        answers.recalls.putAll(truth.recalls(lists, resources));
      }
    }

    private Map<Long, Integer> svm(Representation rows) {
      TunedSvm tuned =
          new TunedSvm(rows.train, (LinearSVM) plan.classifier(Classifier.SVM, Holdout.FEATURES));
      TunedSvm.Predictions predicted = tuned.predict(rows.test, rows.features);
      svm =
          new Trial.Svm(
              tuned.regParam(), predicted.converged() && (svm == null || svm.converged()));
      return predicted.classes();
    }

    private Map<Long, Integer> ensemble(
        Holdout fold, Estimator<?> projection, Resources resources) {
      Estimator<?> member = plan.classifier(classifiers.get(0), Columns.PROJECTED);
      if (member instanceof LinearSVM linear) {
        linear.setRegParam(svm.regParam());
      }
      ProjectionEnsembleClassifier ensemble =
          new ProjectionEnsembleClassifier()
              .setProjection(projection)
              .setClassifier(member)
              .setNumMembers(plan.members());
      return resources
          .fit(ensemble, fold.table(fold.train()))
          .transform(fold.table(fold.test()))
          .select(Holdout.ID, Holdout.PREDICTION)
          .javaRDD()
          .mapToPair(row -> new Tuple2<>(row.getLong(0), (int) row.getDouble(1)))
          .collectAsMap();
    }

    Map<Classifier, Confusion> scores() {
      Map<Classifier, Confusion> scores = new EnumMap<>(Classifier.class);
      answers.predictions.forEach(
          (classifier, said) -> scores.put(classifier, data.scored().confusion(said)));
      return scores;
    }

    private <T> T timed(String step, Supplier<T> work) {
      steps.accept(name + ", " + step);
      long start = System.nanoTime();
      T result = work.get();
      seconds.merge(step, (System.nanoTime() - start) / 1e9, Double::sum);
      return result;
    }
  }
}
