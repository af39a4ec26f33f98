package lowdim.internal.evaluation.sweep;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import lowdim.classification.KNNClassifier;
import lowdim.classification.LinearSVM;
import lowdim.classification.ProjectionEnsembleClassifier;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Votes;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Example;
import lowdim.internal.evaluation.scoring.TunedSvm;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;

/** Measures compressions on every fold. Whatever is fitted sees that fold's training rows alone. */
public final class TrialRunner {
  /** Where kNN does not search for all the scored rows anyway, recall is measured on so many. */
  private static final double RECALL_QUERIES = 2000;

  /** The most candidates, of all rows together, that the driver holds. */
  private static final double MOST_CANDIDATES = 2e6;

  private final Splits data;
  private final SweepPlan plan;
  private final Consumer<String> steps;
  private final KNNClassifier knn;

  /** Those of the first measurement, which must be of the uncompressed rows if recall matters. */
  private final Map<Holdout, TrueNeighbors> truths = new HashMap<>();

  public TrialRunner(Splits data, SweepPlan plan, Consumer<String> steps) {
    this.data = data;
    this.plan = plan;
    this.steps = steps;
    knn = (KNNClassifier) plan.classifier(Classifier.KNN);
  }

  /** The stage reads the tables of a {@link Holdout}. It is null for the uncompressed rows. */
  public Measurements measure(String name, Estimator<?> stage) {
    return measure(name, stage, Holdout::train);
  }

  /** The same with the compression, but no classifier, fitted on the whole input. */
  Measurements measureFinalFit(String name, Estimator<?> stage) {
    return measure(name + ", fitted on all rows", stage, fold -> data.all());
  }

  private Measurements measure(
      String name, Estimator<?> stage, Function<Holdout, JavaRDD<Example>> fitOn) {
    Measurements found = new Measurements();
    found.outputs = data.width();
    found.bytesPerRow = data.sizes().bytes();
    for (Holdout fold : data.folds()) {
      try (Resources resources = new Resources()) {
        new Run(name, found, fold, resources).measure(stage, fitOn.apply(fold));
      }
    }
    return found;
  }

  /** The timed steps on one fold. */
  private final class Run {
    final String name;
    final Measurements found;
    final Holdout fold;
    final Resources resources;

    Run(String name, Measurements found, Holdout fold, Resources resources) {
      this.name = name;
      this.found = found;
      this.fold = fold;
      this.resources = resources;
    }

    void measure(Estimator<?> stage, JavaRDD<Example> fitOn) {
      Transformer model =
          stage == null ? null : timed("fit", () -> resources.fit(stage, fold.table(fitOn)));
      Representation rows =
          model == null
              ? new Representation(fold, null, resources)
              : timed("project", () -> new Representation(fold, model, resources).computed());
      neighbors(rows, model);
      if (plan.classifiers.contains(Classifier.SVM)) {
        found.of(Classifier.SVM).putAll(timed(Classifier.SVM.label(), () -> svm(rows)));
      }
      if (model != null && plan.has("numMembers")) {
        found.ensemble.putAll(timed("ensemble", () -> ensemble(stage)));
      }
      if (model != null && fold.equals(data.first())) {
        steps.accept(name + ", distances");
        found.outputs = rows.features.width();
        found.bytesPerRow =
            model instanceof RandomQuantizerModel codes
                ? codes.bytesPerRow()
                : (long) found.outputs * plan.outputBytes(data.sizes().valueBytes());
        found.distortion = rows.distortion(plan.seed()).orElse(null);
        found.keepsScale = MethodStages.keepsScale(model);
      }
    }

    /**
     * One search gives the neighbours for both the vote and recall, unless the candidates are very
     * many.
     */
    private void neighbors(Representation rows, Transformer model) {
      int top = plan.params.getTop();
      int advised = model instanceof RandomQuantizerModel ? plan.advisedCandidates() : 0;
      int depth = model == null ? top : Math.max(plan.depth(), advised);
      boolean votes = plan.classifiers.contains(Classifier.KNN);
      boolean together = votes && (double) depth * data.scored().all.size() <= MOST_CANDIDATES;
      Map<Long, List<Nearest.Neighbor>> lists = Map.of();
      if (votes) {
        lists = timed(Classifier.KNN.label(), () -> search(rows, 1, together ? depth : 1));
        lists.forEach((id, list) -> found.of(Classifier.KNN).put(id, vote(list)));
      }
      if (!together) {
        steps.accept(name + ", neighbours");
        lists = search(rows, RECALL_QUERIES / data.scored().all.size(), depth);
      }
      if (!truths.containsKey(fold)) {
        truths.put(fold, new TrueNeighbors(fold, plan.metric(), top, lists));
      }
      found.recalls.putAll(truths.get(fold).recalls(lists, plan.depth(), resources));
      if (advised > 0) {
        found.reranked.putAll(truths.get(fold).recalls(lists, advised, resources));
      }
    }

    private Map<Long, Integer> svm(Representation rows) {
      TunedSvm tuned = new TunedSvm(rows.train, (LinearSVM) plan.classifier(Classifier.SVM));
      TunedSvm.Predictions predicted = tuned.predict(rows.test, rows.features);
      found.regParam = tuned.regParam();
      found.converged = predicted.converged() && (found.converged == null || found.converged);
      return predicted.classes();
    }

    private Map<Long, Integer> ensemble(Estimator<?> projection) {
      Estimator<?> member = plan.classifier(plan.classifiers.get(0));
      if (member instanceof LinearSVM linear) {
        linear.setRegParam(found.regParam);
      }
      ProjectionEnsembleClassifier ensemble =
          new ProjectionEnsembleClassifier()
              .setProjection(projection)
              .setClassifier(member)
              .setNumMembers(plan.params.getNumMembers());
      return fold.predictions(resources.fit(ensemble, fold.table(fold.train())));
    }

    private <T> T timed(String step, Supplier<T> work) {
      steps.accept(name + ", " + step);
      long start = System.nanoTime();
      T result = work.get();
      found.seconds.merge(step, (System.nanoTime() - start) / 1e9, Double::sum);
      return result;
    }
  }

  private Map<Long, List<Nearest.Neighbor>> search(Representation rows, double share, int depth) {
    Map<Long, List<Nearest.Neighbor>> lists = new HashMap<>();
    rows.nearest(
            share, Math.max(knn.getNumNeighbors(), Math.max(depth, plan.params.getTop() + 1)), knn)
        .collect()
        .forEach((id, list) -> lists.put((Long) id, list.sorted()));
    if (lists.values().stream()
        .flatMap(List::stream)
        .anyMatch(it -> Double.isInfinite(it.length()))) {
      throw new BadInputException(
          "A row is so far from its neighbours that the distance overflows. Scale the rows down, or leave such rows out.");
    }
    return lists;
  }

  private int vote(List<Nearest.Neighbor> list) {
    List<Nearest.Neighbor> voters = list.subList(0, Math.min(knn.getNumNeighbors(), list.size()));
    int classes =
        1 + voters.stream().mapToInt(it -> Representation.classOf(it.tag())).max().orElseThrow();
    return Matrices.argmax(
        Votes.of(
            voters,
            classes,
            Representation::classOf,
            plan.metric(),
            knn.getWeights().equals("distance")));
  }
}
