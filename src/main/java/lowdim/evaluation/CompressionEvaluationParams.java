package lowdim.evaluation;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.column;
import static lowdim.internal.ml.stage.NewParam.fraction;
import static lowdim.internal.ml.stage.NewParam.someOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.evaluation.scoring.VerdictRule;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;

/** The Params of {@link CompressionEvaluation} and its model. */
public interface CompressionEvaluationParams extends Params {
  /** Classes, as numbers, text or booleans. The default is {@code label}. */
  default Param<String> labelCol() {
    return withDefault(
        "label", column(this, "labelCol", "column of classes, as numbers, text or booleans"));
  }

  default String getLabelCol() {
    return getOrDefault(labelCol());
  }

  /** {@code knn}, {@code svm} or both (the default). */
  default StringArrayParam classifiers() {
    return withDefault(
        new String[] {"knn", "svm"},
        someOf(this, "classifiers", "classifiers to score", List.of("knn", "svm")));
  }

  default String[] getClassifiers() {
    return getOrDefault(classifiers()).clone();
  }

  /** The share of the rows that {@code fit} holds out to score. The default is 0.2. */
  default DoubleParam testFraction() {
    return withDefault(
        0.2, fraction(this, "testFraction", "share of the rows held out to score", false));
  }

  default double getTestFraction() {
    return (Double) getOrDefault(testFraction());
  }

  /** The share of accuracy and of macro F1 that a verdict asks for. The default is 0.95. */
  default DoubleParam targetAccuracy() {
    return withDefault(
        VerdictRule.ACCURACY_TARGET,
        fraction(this, "targetAccuracy", "share of accuracy and macro F1 to keep", false));
  }

  default double getTargetAccuracy() {
    return (Double) getOrDefault(targetAccuracy());
  }

  /** The neighbours that vote in kNN. The default is 1. */
  default IntParam numNeighbors() {
    return withDefault(1, atLeast(this, "numNeighbors", "neighbours that vote in kNN", 1));
  }

  default int getNumNeighbors() {
    return (Integer) getOrDefault(numNeighbors());
  }
}
