package lowdim.classification;

import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.stage.ClassifierEstimator;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.svm.LinearScorer;
import lowdim.internal.ml.svm.SvmTrainer;
import lowdim.internal.ml.svm.TrainingSet;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A linear support vector machine for any number of classes. Each class is fitted against the rest
 * by minimizing mean(max(0, 1 - y (w.x + b))^2) + regParam/2 |w|^2, and the classes share the
 * passes over the rows. Two classes need one hyperplane. With {@code weightCol} or {@code
 * classWeight}, the mean is a weighted one.
 *
 * <p>A class has converged when the duality gap proves its objective to be within a share {@code
 * tol} of the minimum. The solver is Newton's method, which is not slowed by outliers or by the
 * scales and offsets of the features. The penalty, however, applies to the weights of the features
 * as given, so their scales do affect the model. When both the features and the rows inside the
 * margin number more than 2,048, the solver takes L-BFGS steps instead, and needs many more
 * iterations.
 *
 * <p>A pass costs O(classes) for each non-zero value. A Newton step costs O(m^3) on the driver,
 * where m is the number of features or of rows inside the margin, whichever is smaller. {@code fit}
 * reads the table once and caches it until it returns. Fits on different partitionings agree to the
 * tolerance, but not bit for bit.
 */
public final class LinearSVM extends ClassifierEstimator<LinearSVM, LinearSVMModel>
    implements LinearSVMParams {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(LinearSVM.class);

  public LinearSVM() {
    this(Stages.newUid(LinearSVM.class));
  }

  public LinearSVM(String uid) {
    super(uid);
  }

  public LinearSVM setRegParam(double value) {
    return with(regParam(), value);
  }

  public LinearSVM setMaxIter(int value) {
    return with(maxIter(), value);
  }

  public LinearSVM setTol(double value) {
    return with(tol(), value);
  }

  public LinearSVM setWeightCol(String value) {
    return with(weightCol(), value);
  }

  public LinearSVM setClassWeight(String value) {
    return with(classWeight(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (weights() != null) {
      DataType type = Columns.require(schema, "weightCol", weights()).dataType();
      if (!(type instanceof NumericType)) {
        throw BadInputException.of(
            "The column '%s' has the type %s, but weightCol takes numbers. Cast it, or name another column.",
            weights(), type.simpleString());
      }
    }
    return super.transformSchema(schema);
  }

  /** Null for none. */
  private String weights() {
    return isDefined(weightCol()) && !getWeightCol().isEmpty() ? getWeightCol() : null;
  }

  @Override
  public LinearSVMModel fit(Dataset<?> all) {
    Dataset<?> rows = trainable(all);
    boolean balanced = getClassWeight().equals("balanced");
    try (TrainingSet training =
        TrainingSet.read(rows, features(rows), getLabelCol(), weights(), balanced)) {
      double[] classes = training.classes();
      if (classes.length == 1) {
        throw BadInputException.of(
            "Every row%s has the label %s in the column '%s', and an SVM needs two classes. Fit on"
                + " more rows, or set labelCol to another column.",
            weights() == null ? "" : " with a weight above 0", classes[0], getLabelCol());
      }
      SvmTrainer.Result result =
          SvmTrainer.fit(
              training, new SvmTrainer.Settings(getRegParam(), getMaxIter(), getTol(), 0));
      double[] history = result.history().stream().mapToDouble(Double::doubleValue).toArray();
      int iterations = history.length - 1;
      if (!result.converged()) {
        LOG.warn(
            "LinearSVM did not converge in {} iterations. {}",
            iterations,
            iterations == getMaxIter()
                ? "Raise maxIter, tol or regParam."
                : "Rounding errors stopped it. Raise tol or regParam, or remove extreme values.");
      }
      LazyBroadcast<LinearScorer> scorer = new LazyBroadcast<>(result.scorer());
      return adopt(
          new LinearSVMModel(uid(), scorer, classes, iterations, result.converged(), history),
          rows);
    }
  }

  public static MLReader<LinearSVM> read() {
    return new StageReader<>(LinearSVM.class, saved -> new LinearSVM(saved.uid()));
  }

  public static LinearSVM load(String path) {
    return read().load(path);
  }
}
