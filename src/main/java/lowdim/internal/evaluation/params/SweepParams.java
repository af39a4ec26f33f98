package lowdim.internal.evaluation.params;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.between;
import static lowdim.internal.ml.stage.NewParam.flag;
import static lowdim.internal.ml.stage.NewParam.fraction;
import static lowdim.internal.ml.stage.NewParam.integers;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.optionalColumn;
import static lowdim.internal.ml.stage.NewParam.someOf;
import static lowdim.internal.ml.stage.NewParam.texts;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.core.Choices;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.VerdictRule;
import lowdim.internal.ml.stage.DecodedParams;
import lowdim.internal.ml.stage.NewParam;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntArrayParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;

/**
 * What to try and how to judge it. The selector has these Params, and the flags of {@code evaluate}
 * set them.
 *
 * @param <S> the stage
 */
public interface SweepParams<S extends Params> extends DecodedParams<S> {
  /** Classes, as numbers, text or booleans. Without it, which is the default, recall decides. */
  default Param<String> labelCol() {
    return withDefault("", optionalColumn(this, "labelCol", "column of classes"));
  }

  default String getLabelCol() {
    return getOrDefault(labelCol());
  }

  default S setLabelCol(String value) {
    return with(labelCol(), value);
  }

  /** Rows that share its value stay on one side of every split, and are judged as related. */
  default Param<String> groupCol() {
    return withDefault("", optionalColumn(this, "groupCol", "column that related rows share"));
  }

  default String getGroupCol() {
    return getOrDefault(groupCol());
  }

  default S setGroupCol(String value) {
    return with(groupCol(), value);
  }

  /** A boolean column that is true for the test rows, in the place of a random split. */
  default Param<String> testCol() {
    return withDefault("", optionalColumn(this, "testCol", "column that marks the test rows"));
  }

  default String getTestCol() {
    return getOrDefault(testCol());
  }

  default S setTestCol(String value) {
    return with(testCol(), value);
  }

  /**
   * By default, three random projections, the stratified subspace, principal components and codes.
   */
  default StringArrayParam methods() {
    return texts(this, "methods", "methods to try");
  }

  default String[] getMethods() {
    return getOrDefault(methods()).clone();
  }

  default S setMethods(String... value) {
    return with(methods(), value.clone());
  }

  /**
   * {@code features} chooses among projections, and {@code bytes} among codes too. The default is
   * {@code features} if there is a label and no size of codes is set.
   */
  default Param<String> goal() {
    return oneOf(this, "goal", "what to have fewest of", Choices.labels(SizeGoal.class));
  }

  default String getGoal() {
    return getOrDefault(goal());
  }

  default S setGoal(String value) {
    return with(goal(), value);
  }

  /** The sizes of the projections. By default they are searched. */
  default IntArrayParam k() {
    return integers(this, "k", "numbers of outputs to try", 1, Integer.MAX_VALUE);
  }

  default int[] getK() {
    return getOrDefault(k()).clone();
  }

  default S setK(int... value) {
    return with(k(), value.clone());
  }

  /** Sizes of codes, in bits for each feature. By default they are searched. */
  default IntArrayParam bits() {
    return integers(this, "bits", "bits for each feature to try", 1, CodeLayout.MOST_BITS);
  }

  default int[] getBits() {
    return getOrDefault(bits()).clone();
  }

  default S setBits(int... value) {
    return with(bits(), value.clone());
  }

  /** Sizes of codes, as budgets for a row. */
  default IntArrayParam bytes() {
    return integers(
        this, "bytes", "budgets of bytes to try", CodeLayout.HEADER_BYTES + 1, Integer.MAX_VALUE);
  }

  default int[] getBytes() {
    return getOrDefault(bytes()).clone();
  }

  default S setBytes(int... value) {
    return with(bytes(), value.clone());
  }

  /**
   * The share of accuracy and of macro F1 to keep. The default, 0.95, counts unless {@code
   * targetRecall} is set.
   */
  default DoubleParam targetAccuracy() {
    return withDefault(
        VerdictRule.ACCURACY_TARGET,
        fraction(this, "targetAccuracy", "share of accuracy and macro F1 to keep", true));
  }

  default double getTargetAccuracy() {
    return (Double) getOrDefault(targetAccuracy());
  }

  default S setTargetAccuracy(double value) {
    return with(targetAccuracy(), value);
  }

  /**
   * The share of the {@code top} nearest neighbours to keep. The default, 0.9, counts only without
   * a classifier.
   */
  default DoubleParam targetRecall() {
    return withDefault(
        0.9, fraction(this, "targetRecall", "share of the nearest neighbours to keep", false));
  }

  default double getTargetRecall() {
    return (Double) getOrDefault(targetRecall());
  }

  default S setTargetRecall(double value) {
    return with(targetRecall(), value);
  }

  /** How many nearest neighbours of a row count for recall. The default is 10. */
  default IntParam top() {
    return withDefault(
        10, between(this, "top", "nearest neighbours that count for recall", 1, 1000));
  }

  default int getTop() {
    return (Integer) getOrDefault(top());
  }

  default S setTop(int value) {
    return with(top(), value);
  }

  /**
   * Judges a search that re-ranks so many candidates by the original rows. Recall then decides. By
   * default nothing is re-ranked.
   */
  default IntParam numCandidates() {
    return between(this, "numCandidates", "candidates that the original rows re-rank", 1, 10_000);
  }

  default int getNumCandidates() {
    return (Integer) getOrDefault(numCandidates());
  }

  default S setNumCandidates(int value) {
    return with(numCandidates(), value);
  }

  /** {@code euclidean} (the default), {@code cosine} or {@code dot}, for recall, kNN and codes. */
  default Param<String> metric() {
    return NewParam.metric(this);
  }

  default String getMetric() {
    return getOrDefault(metric());
  }

  default S setMetric(String value) {
    return with(metric(), value);
  }

  /** {@code knn}, {@code svm} or {@code none}. The default is both if there is a label. */
  default StringArrayParam classifiers() {
    return someOf(this, "classifiers", "classifiers to score", List.of("knn", "svm", "none"));
  }

  default String[] getClassifiers() {
    return getOrDefault(classifiers()).clone();
  }

  default S setClassifiers(String... value) {
    return with(classifiers(), value.clone());
  }

  /** The neighbours that vote in kNN. The default is 1. */
  default IntParam numNeighbors() {
    return withDefault(1, atLeast(this, "numNeighbors", "neighbours that vote in kNN", 1));
  }

  default int getNumNeighbors() {
    return (Integer) getOrDefault(numNeighbors());
  }

  default S setNumNeighbors(int value) {
    return with(numNeighbors(), value);
  }

  /** Also scores the first classifier as an ensemble of so many draws. */
  default IntParam numMembers() {
    return between(this, "numMembers", "draws in an ensemble that is scored too", 1, 1000);
  }

  default int getNumMembers() {
    return (Integer) getOrDefault(numMembers());
  }

  default S setNumMembers(int value) {
    return with(numMembers(), value);
  }

  /** Cross-validates, so that every row is scored. By default there is one split. */
  default IntParam folds() {
    return between(this, "folds", "folds of a cross-validation", 2, 100);
  }

  default int getFolds() {
    return (Integer) getOrDefault(folds());
  }

  default S setFolds(int value) {
    return with(folds(), value);
  }

  /** The share of the rows that a single split holds out. The default is 0.2. */
  default DoubleParam testFraction() {
    return withDefault(
        0.2, fraction(this, "testFraction", "share of the rows held out to score", false));
  }

  default double getTestFraction() {
    return (Double) getOrDefault(testFraction());
  }

  default S setTestFraction(double value) {
    return with(testFraction(), value);
  }

  /**
   * Scores a sample of about so many test rows. The default is 20,000, or fewer beside many
   * training rows.
   */
  default IntParam maxTestRows() {
    return atLeast(this, "maxTestRows", "most test rows to score", 1);
  }

  default int getMaxTestRows() {
    return (Integer) getOrDefault(maxTestRows());
  }

  default S setMaxTestRows(int value) {
    return with(maxTestRows(), value);
  }

  /** The draws of each method and size, with seeds that count up. The default is 1. */
  default IntParam repeats() {
    return withDefault(1, between(this, "repeats", "draws of each method and size", 1, 1000));
  }

  default int getRepeats() {
    return (Integer) getOrDefault(repeats());
  }

  default S setRepeats(int value) {
    return with(repeats(), value);
  }

  /**
   * Whether to find the smallest k of each projection, also of those that cannot win. The default
   * is false.
   */
  default BooleanParam searchEach() {
    return withDefault(false, flag(this, "searchEach", "find the smallest k of each projection"));
  }

  default boolean getSearchEach() {
    return (Boolean) getOrDefault(searchEach());
  }

  default S setSearchEach(boolean value) {
    return with(searchEach(), value);
  }

  /**
   * Texts such as {@code classWeight=balanced}, for each method or classifier that has that Param.
   */
  default StringArrayParam stageParams() {
    return texts(this, "stageParams", "NAME=VALUE for the methods and classifiers");
  }

  default String[] getStageParams() {
    return getOrDefault(stageParams()).clone();
  }

  default S setStageParams(String... value) {
    return with(stageParams(), value.clone());
  }

  /** A fitted projection or quantizer to judge on these rows, in the place of trying methods. */
  default Param<Model<?>> model() {
    return NewParam.compression(this, "model", "fitted compression to judge, instead of methods");
  }

  default Model<?> getModel() {
    return getOrDefault(model());
  }

  default S setModel(Model<?> value) {
    return with(model(), value);
  }
}
