package lowdim.feature;

import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.LinearProjectionModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.linalg.DenseMatrix;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.util.MLReader;

/**
 * A fitted {@link RandomizedPCA}. Its inverse undoes the whitening and adds the mean again, and so
 * gives the nearest row that the components can express.
 */
public final class RandomizedPCAModel extends LinearProjectionModel<RandomizedPCAModel>
    implements RandomizedPCAParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomizedPCAModel() {
    this("", null);
  }

  RandomizedPCAModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  /** The share of the total variance along each component, in descending order, as in MLlib. */
  public Vector explainedVariance() {
    return Vectors.dense(spec().shares().clone());
  }

  /** The row that is taken off before the product: zeros without {@code withMean}. */
  public Vector mean() {
    return Vectors.sparse(getNumFeatures(), spec().features().features(), spec().mean()).toDense();
  }

  /**
   * The d x k matrix of components. Each column has length 1, and its largest entry is positive.
   */
  public Matrix pc() {
    int d = getNumFeatures();
    int k = getK();
    HeapBudget.require((double) d * k, "The matrix of components", "Use inverseProject for a few");
    double[] values = new double[Math.multiplyExact(d, k)];
    int[] features = spec().features().features();
    for (int j = 0; j < features.length; j++) {
      for (int t = 0; t < k; t++) {
        values[t * d + features[j]] = spec().weights()[j][t];
      }
    }
    return new DenseMatrix(d, k, values);
  }

  private MapSpec.Components spec() {
    return (MapSpec.Components) Stages.specOf(this);
  }

  public static MLReader<RandomizedPCAModel> read() {
    return reader(RandomizedPCAModel.class);
  }

  public static RandomizedPCAModel load(String path) {
    return read().load(path);
  }
}
