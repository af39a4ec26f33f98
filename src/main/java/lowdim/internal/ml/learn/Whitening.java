package lowdim.internal.ml.learn;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Cholesky;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.spec.MapSpec;

/**
 * The matrix of the Nystroem map. It turns a row's kernel values to the landmarks into features
 * whose dot products equal the kernel on the landmarks.
 */
public final class Whitening {
  private Whitening() {}

  /** The inverse Cholesky factor of the landmarks' kernel matrix, by columns. */
  public static double[][] of(MapSpec.Landmarks landmarks) {
    Point[] rows = landmarks.rows().toArray(Point[]::new);
    HeapBudget.require(
        4.0 * rows.length * rows.length, "The landmarks' kernel matrix", "Use fewer landmarks");
    double[][] gram = landmarks.build().apply(VectorOps.active(), rows);
    if (!Arrays.stream(gram).allMatch(VectorOps.active()::allFinite)) {
      throw new BadInputException(
          "The kernel overflows on these rows. Scale them down, raise sigma, or lower degree.");
    }
    return new Cholesky(gram).inverseColumns();
  }
}
