package lowdim.internal.evaluation.scoring;

import java.util.Arrays;
import java.util.function.Supplier;
import lowdim.classification.KNNClassifier;
import lowdim.classification.LinearSVM;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import org.apache.spark.ml.Estimator;

/** The classifiers that show what a compression cost. */
public enum Classifier {
  KNN(() -> new KNNClassifier().setProbabilityCol("").setRawPredictionCol("")),
  SVM(() -> new LinearSVM().setRawPredictionCol(""));

  @SuppressWarnings("ImmutableEnumChecker") // The lambdas hold no state.
  private final Supplier<Estimator<?>> estimator;

  Classifier(Supplier<Estimator<?>> estimator) {
    this.estimator = estimator;
  }

  /** The name that users write. */
  public String label() {
    return Choices.label(this);
  }

  /** The name in a sentence. */
  public String title() {
    return this == KNN ? "kNN" : name();
  }

  public static Classifier named(String label) {
    return Arrays.stream(values())
        .filter(classifier -> classifier.label().equalsIgnoreCase(label.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                BadInputException.of("classifiers cannot hold '%s'. Use knn, svm or both.", label));
  }

  /** A new estimator, whose model adds the prediction alone. */
  public Estimator<?> estimator(
      String featuresCol, String labelCol, String predictionCol, int neighbors) {
    Estimator<?> stage = estimator.get();
    stage.set("featuresCol", featuresCol);
    stage.set("labelCol", labelCol);
    stage.set("predictionCol", predictionCol);
    if (this == KNN) {
      stage.set("numNeighbors", neighbors);
    }
    return stage;
  }
}
