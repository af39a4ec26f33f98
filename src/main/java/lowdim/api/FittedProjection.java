package lowdim.api;

import org.apache.spark.ml.linalg.Vector;

/** A fitted map from d features to k. */
public interface FittedProjection extends FittedModel {
  /** The number of inputs, d. */
  int getNumFeatures();

  /** The number of outputs. */
  int getK();

  /** Projects one row without a Spark job, to the same bits as {@link #transform} gives. */
  Vector project(Vector row);
}
