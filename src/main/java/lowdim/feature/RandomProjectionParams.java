package lowdim.feature;

import static lowdim.internal.ml.stage.NewParam.atLeast;
import static lowdim.internal.ml.stage.NewParam.fraction;
import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.ml.stage.ToleranceParams;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;

/** The Params of {@link RandomProjection} and its model. */
public interface RandomProjectionParams extends ToleranceParams {
  /** A linear method, or {@code auto} (the default). */
  default Param<String> method() {
    return withDefault(
        Methods.AUTO.name(),
        oneOf(this, "method", "how the matrix is drawn", Methods.seededNames()));
  }

  /** On a model, the method that {@code auto} resolved to. */
  default String getMethod() {
    return getOrDefault(method());
  }

  /**
   * The share of non-zero entries. When it is not set, {@code very-sparse} takes 1/sqrt(d), {@code
   * sparse-gaussian} 1/3 and {@code fjlt} (ln d)^2/d. The other methods ignore it.
   */
  default DoubleParam density() {
    return fraction(
        this,
        "density",
        "share of non-zero entries in very-sparse, sparse-gaussian and fjlt",
        true);
  }

  default double getDensity() {
    return (Double) getOrDefault(density());
  }

  /** The outputs that each feature feeds in {@code sparse-sign}, at most k. The default is 8. */
  default IntParam nonZeros() {
    return withDefault(
        Sparsity.DEFAULT.nonZeros(),
        atLeast(
            this, "nonZeros", "outputs that each feature feeds in sparse-sign, capped at k", 1));
  }

  default int getNonZeros() {
    return (Integer) getOrDefault(nonZeros());
  }
}
