package lowdim.api;

import org.apache.spark.ml.linalg.Vector;

/** A fitted projection: a function from a row of d features to a row of k values. */
public interface FittedProjection extends FittedModel {
  /** The number of inputs, d. */
  int getNumFeatures();

  /** The number of outputs. */
  int getK();

  /** Projects one row without a Spark job, to the same bits as {@link #transform} gives. */
  Vector project(Vector row);
}
