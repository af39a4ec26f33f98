package lowdim.internal.evaluation.sweep;

import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.core.Choices;
import lowdim.internal.core.search.Metric;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.evaluation.recipe.Recipe;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.ml.columns.OutputType;
import org.apache.spark.ml.Estimator;

/**
 * What to try and how to score it.
 *
 * @param extras the methods to try unasked, where they suit the data
 * @param hasCodeSizes whether the user gave the sizes of codes
 * @param ks empty for sizes that suit the width, or for none beside a search
 * @param seed splits and samples the rows; draw r of each method has the seed {@code seed + r}
 * @param classifiers the first also judges the search and forms the ensemble
 * @param targetShare the share of the baseline's accuracy to search for; null for no search
 * @param targetRecall as the user gave it, or null
 * @param folds null for a single split
 * @param members the size of an ensemble; null for none
 * @param maxTestRows null for as many as kNN scores in about a minute on two cores
 */
public record SweepPlan(
    List<Recipe> recipes,
    List<Recipe> extras,
    boolean hasCodeSizes,
    List<Integer> ks,
    long seed,
    int repeats,
    List<Classifier> classifiers,
    int neighbors,
    ParamSettings settings,
    Double targetShare,
    Double targetRecall,
    Integer folds,
    Integer members,
    double testFraction,
    Integer maxTestRows) {
  static final double RECALL_TARGET = 0.9;
  private static final int LARGEST_DEFAULT_K = 512;

  /** The share of accuracy and of macro F1 that the verdict asks for; null if recall decides. */
  public Double accuracyTarget() {
    if (targetShare != null) {
      return targetShare;
    }
    return classifiers.isEmpty() || targetRecall != null
        ? null
        : Double.valueOf(VerdictRule.ACCURACY_TARGET);
  }

  /** The recall that the verdict asks for; null if the classifiers decide. */
  public Double recallTarget() {
    return targetRecall == null && classifiers.isEmpty()
        ? Double.valueOf(RECALL_TARGET)
        : targetRecall;
  }

  List<Integer> sizes(int width) {
    return !ks.isEmpty() || targetShare != null ? ks : usualSizes(width);
  }

  /** Three powers of two, up to a quarter of the width. */
  static List<Integer> usualSizes(int width) {
    int largest = Math.min(LARGEST_DEFAULT_K, Integer.highestOneBit(Math.max(1, width / 4)));
    return Stream.of(largest / 4, largest / 2, largest).filter(k -> k > 0).toList();
  }

  public Metric metric() {
    return Metric.of(settings.get("metric").orElse(Choices.label(Metric.EUCLIDEAN)));
  }

  /** What a projected value takes in the output that {@code project} is then told to write. */
  int outputBytes(int inputBytes) {
    return settings
        .get("outputType")
        .map(type -> OutputType.of(type) == OutputType.FLOATS ? Float.BYTES : Double.BYTES)
        .orElse(inputBytes);
  }

  Estimator<?> classifier(Classifier classifier, String featuresCol) {
    Estimator<?> stage =
        classifier.estimator(featuresCol, Holdout.LABEL, Holdout.PREDICTION, neighbors);
    settings.applyTo(stage);
    return stage;
  }
}
