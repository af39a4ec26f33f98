package lowdim.internal.core.maps;

import java.util.Arrays;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Purpose;

/** k of the d features, each times a factor. */
public final class SubspaceMap extends RowByRowMap {
  private static final long serialVersionUID = 1L;

  private final int[] features;
  private final double[] factors;

  /** The features are strictly ascending. */
  public SubspaceMap(int inputs, int[] features, double[] factors) {
    super(inputs, features.length);
    this.features = features;
    this.factors = factors;
  }

  /** A uniform draw without replacement, times sqrt(d/k) when rescaled. */
  public static SubspaceMap uniform(Shape shape, boolean rescale) {
    shape.requireNoMoreOutputsThanInputs("subspace");
    int[] features = shape.draws(Purpose.COORDINATES).nextSubset(shape.outputs(), shape.inputs());
    double[] factors = new double[features.length];
    Arrays.fill(factors, rescale ? Math.sqrt((double) shape.inputs() / shape.outputs()) : 1);
    return new SubspaceMap(shape.inputs(), features, factors);
  }

  public int[] features() {
    return features.clone();
  }

  public double[] factors() {
    return factors.clone();
  }

  int feature(int output) {
    return features[output];
  }

  double factor(int output) {
    return factors[output];
  }

  /** The pseudo-inverse: each value goes back to its feature, and the other features are 0. */
  public RowMap inverse() {
    int[] starts = IntStream.rangeClosed(0, features.length).toArray();
    double[] weights = Arrays.stream(factors).map(factor -> 1 / factor).toArray();
    return new StoredSparseMap(inputs(), starts, features, weights);
  }

  @Override
  void map(VectorOps ops, Point row, double[] output) {
    double[] values = row.values();
    if (row.isDense()) {
      for (int t = 0; t < output.length; t++) {
        output[t] = values[features[t]] * factors[t];
      }
      return;
    }
    for (int p = 0; p < values.length; p++) {
      int t = Arrays.binarySearch(features, row.index(p));
      if (t >= 0) {
        output[t] = values[p] * factors[t];
      }
    }
  }

  @Override
  public void export(Steps steps) {
    steps.select(features);
    steps.multiply(factors);
  }
}
