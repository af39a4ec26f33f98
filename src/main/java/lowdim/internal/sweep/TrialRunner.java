package lowdim.internal.sweep;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Supplier;
import lowdim.classification.KNNClassifier;
import lowdim.classification.LinearSVMModel;
import lowdim.classification.ProjectionEnsembleClassifier;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.OnInvalid;
import lowdim.internal.linalg.Point;
import lowdim.internal.recipe.MethodStages;
import lowdim.internal.recipe.Recipe;
import lowdim.internal.scoring.Classifier;
import lowdim.internal.scoring.Confusion;
import lowdim.internal.scoring.Distortion;
import lowdim.internal.scoring.HashSplit;
import lowdim.internal.search.Recall;
import lowdim.internal.search.Search;
import lowdim.internal.spark.Cached;
import lowdim.internal.spark.RowSample;
import lowdim.internal.stage.FittedQuantizer;
import lowdim.internal.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Runs trials on one holdout. Whatever is fitted sees the training rows alone. */
final class TrialRunner {
  private static final int RECALL_NEIGHBORS = 10;

  private final Holdout data;
  private final SweepPlan plan;
  private final Consumer<String> steps;
  private Dataset<Row> queries;
  private Recall recall;

  TrialRunner(Holdout data, SweepPlan plan, Consumer<String> steps) {
    this.data = data;
    this.plan = plan;
    this.steps = steps;
  }

  Trial baseline() {
    Run run = new Run("uncompressed");
    run.classify(plan.classifiers(), data.train(), data.test(), Holdout.FEATURES);
    int valueBytes = data.valueBytes();
    double stored =
        data.features().points(data.train()).mapToDouble(row -> row.storedBytes(valueBytes)).sum();
    return new Trial(
        Trial.BASELINE,
        data.features().width(),
        null,
        Math.round(stored / data.trainRows()),
        null,
        run.scores,
        run.svmConverged,
        null,
        null,
        null,
        true,
        run.seconds);
  }

  /** Call this before the first {@link #trial}. The resources hold the sampled queries. */
  void findTrueNeighbors(Resources resources) {
    // The same use as for the scored rows, of which these are the first in the order of the hash.
    double share = (double) Recall.QUERIES / data.testRows();
    HashSplit split = new HashSplit(data.features(), share, plan.seed(), HashSplit.Use.SCORED);
    queries = resources.cache(split.heldOut(data.test())).rows();
    try (Resources table = new Resources()) {
      Search exact = table.search(data.train(), data.features(), plan.metric());
      recall = new Recall(Recall.Match.CONTENT, RECALL_NEIGHBORS, exact, queries, data.features());
    }
  }

  Trial trial(Recipe recipe, int k, long seed) {
    if (recipe.codes() != null) {
      return trialOfCodes(recipe, k, seed);
    }
    Run run = new Run(recipe.method() + ", k = " + k);
    try (Resources resources = new Resources()) {
      Transformer model = run.fit(recipe, k, seed, resources);
      Dataset<Row> train = run.project(model, data.train(), resources);
      Dataset<Row> test = run.project(model, data.test(), resources);
      run.classify(plan.classifiers(), train, test, Columns.PROJECTED);
      Confusion ensemble = plan.members() == null ? null : run.ensemble(recipe, k, seed);
      steps.accept(run.name + ", distances");
      int outputs =
          FeatureColumn.of(test, "outputCol", Columns.PROJECTED, OnInvalid.REFUSE).width();
      return new Trial(
          recipe.method().name(),
          outputs,
          null,
          (long) outputs * plan.outputBytes(data.valueBytes()),
          recipe.isRandom() ? Long.valueOf(seed) : null,
          run.scores,
          run.svmConverged,
          ensemble,
          recall(model, train),
          Distortion.measure(
                  model.transform(data.test()), Holdout.FEATURES, Columns.PROJECTED, plan.seed())
              .orElse(null),
          MethodStages.keepsScale(model),
          run.seconds);
    }
  }

  /** Searches compare whole queries with the codes, and the SVM gets decoded rows. */
  private Trial trialOfCodes(Recipe recipe, int k, long seed) {
    Run run = new Run(recipe.name() + (recipe.method().makesCodes() ? "" : ", k = " + k));
    try (Resources resources = new Resources()) {
      RandomQuantizerModel model = (RandomQuantizerModel) run.fit(recipe, k, seed, resources);
      FittedQuantizer fitted = Stages.quantizerOf(model);
      Dataset<Row> train = run.project(model, data.train(), resources);
      for (Classifier classifier : plan.classifiers()) {
        if (plan.classifier(classifier, Holdout.FEATURES) instanceof KNNClassifier knn) {
          run.classify(classifier, knn.setQuantizer(model), train, data.test());
        } else {
          Dataset<Row> test = model.transform(data.test()).drop(Holdout.FEATURES);
          run.classify(
              List.of(classifier),
              model.inverseTransform(train, Holdout.FEATURES),
              model.inverseTransform(test, Holdout.FEATURES),
              Holdout.FEATURES);
        }
      }
      steps.accept(run.name + ", distances");
      List<Point> sample =
          RowSample.of(data.test(), data.features(), Distortion.SAMPLE_ROWS, plan.seed());
      return new Trial(
          recipe.method().name(),
          fitted.quantizer().intake().outputs(),
          recipe.codes(),
          model.bytesPerRow(),
          seed,
          run.scores,
          run.svmConverged,
          null,
          recall(resources.search(train, fitted), queries, data.features()),
          Distortion.ofCodes(sample, fitted.quantizer()).orElse(null),
          MethodStages.keepsScale(model),
          run.seconds);
    }
  }

  private Double recall(Transformer model, Dataset<Row> projectedTrain) {
    FeatureColumn projected =
        FeatureColumn.of(projectedTrain, "outputCol", Columns.PROJECTED, OnInvalid.REFUSE);
    try (Resources table = new Resources()) {
      return recall(
          table.search(projectedTrain, projected, plan.metric()),
          model.transform(queries),
          projected);
    }
  }

  /** Null if no test row was sampled, as when all are copies of one. */
  private Double recall(Search search, Dataset<Row> asked, FeatureColumn features) {
    OptionalDouble share = recall.of(search, asked, features, 0);
    return share.isPresent() ? share.getAsDouble() : null;
  }

  /** The first classifier's accuracy on the uncompressed rows. */
  double accuracy() {
    return new Run("search, uncompressed")
        .firstAccuracy(data.train(), data.test(), Holdout.FEATURES);
  }

  /** The first classifier's accuracy on one draw, and nothing else. */
  double accuracy(Recipe recipe, int k, long seed) {
    Run run = new Run("search, " + recipe.method() + ", k = " + k);
    try (Resources resources = new Resources()) {
      Transformer model = run.fit(recipe, k, seed, resources);
      return run.firstAccuracy(
          run.project(model, data.train(), resources),
          model.transform(data.test()),
          Columns.PROJECTED);
    }
  }

  /** The timed steps of one trial. */
  private final class Run {
    final String name;
    final Map<Classifier, Confusion> scores = new EnumMap<>(Classifier.class);
    final Map<String, Double> seconds = new LinkedHashMap<>();
    Boolean svmConverged;

    Run(String name) {
      this.name = name;
    }

    Transformer fit(Recipe recipe, int k, long seed, Resources resources) {
      Estimator<?> stage = recipe.estimator(k, seed, data.features(), data.labelCol());
      return timed("fit", () -> Stages.inBlocks(resources.fit(stage, data.train())));
    }

    Dataset<Row> project(Transformer model, Dataset<Row> rows, Resources resources) {
      return timed(
          "project",
          () -> {
            Cached projected = resources.cache(model.transform(rows).drop(Holdout.FEATURES));
            var unused = projected.count();
            return projected.rows();
          });
    }

    void classify(
        List<Classifier> classifiers, Dataset<Row> train, Dataset<Row> test, String column) {
      for (Classifier classifier : classifiers) {
        classify(classifier, plan.classifier(classifier, column), train, test);
      }
    }

    void classify(
        Classifier classifier, Estimator<?> stage, Dataset<Row> train, Dataset<Row> test) {
      scores.put(classifier, timed(classifier.label(), () -> score(stage, train, test)));
    }

    double firstAccuracy(Dataset<Row> train, Dataset<Row> test, String column) {
      classify(plan.classifiers().subList(0, 1), train, test, column);
      return scores.get(plan.classifiers().get(0)).accuracy();
    }

    Confusion ensemble(Recipe recipe, int k, long seed) {
      ProjectionEnsembleClassifier ensemble =
          new ProjectionEnsembleClassifier()
              .setProjection(recipe.estimator(k, seed, data.features(), data.labelCol()))
              .setClassifier(plan.classifier(plan.classifiers().get(0), Columns.PROJECTED))
              .setNumMembers(plan.members());
      return timed("ensemble", () -> score(ensemble, data.train(), data.test()));
    }

    private Confusion score(Estimator<?> stage, Dataset<Row> train, Dataset<Row> test) {
      try (Resources resources = new Resources()) {
        Transformer model = resources.fit(stage, train);
        if (model instanceof LinearSVMModel svm) {
          svmConverged = svm.converged();
        }
        return Confusion.of(model.transform(test), Holdout.LABEL, Holdout.PREDICTION);
      }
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
