package lowdim.classification;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.estimator;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The Params of {@link ProjectionEnsembleClassifier} and its model. */
public interface ProjectionEnsembleClassifierParams extends Params {
  /** One of lowdim's projections, not yet fitted. The members' seeds follow from its seed. */
  default Param<Estimator<?>> projection() {
    return estimator(this, "projection", "projection that each member draws anew");
  }

  default Estimator<?> getProjection() {
    return getOrDefault(projection());
  }

  /** A classifier of lowdim or MLlib that gives a score for each class, not yet fitted. */
  default Param<Estimator<?>> classifier() {
    return estimator(this, "classifier", "classifier that each member fits");
  }

  default Estimator<?> getClassifier() {
    return getOrDefault(classifier());
  }

  /** The number of draws. The default is 10. */
  default IntParam numMembers() {
    return withDefault(10, atLeast(this, "numMembers", "number of draws", 1));
  }

  default int getNumMembers() {
    return (Integer) getOrDefault(numMembers());
  }
}
