package lowdim.feature;

import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.maps.Sparsity;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.BoundedEstimator;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * Projects rows of d features to k values, by a random matrix that keeps squared length in
 * expectation. With {@code gaussian}, the relative error of a distance is about 1/sqrt(2k),
 * whatever the data and d.
 *
 * <p>The method, seed, d, k and Params alone fix the matrix, so a model saves in kilobytes, and
 * {@code fit} reads no rows when {@code numFeatures} or the column's metadata gives d. A row costs
 * O(k) for each non-zero value with a dense matrix, O(1) for each with {@code sparse-sign}, and O(d
 * log d) in all with {@code hadamard}. Avoid {@code very-sparse} on sparse rows, because it ignores
 * some features. For that method alone, {@code fit} reads the first rows and warns if they do not
 * suit it, unless {@code numFeatures} is set.
 *
 * <p>With {@code epsilon} instead of k, {@code fit} counts the rows and takes k from the method's
 * {@link lowdim.bounds.Bound}. That is a guarantee for {@code gaussian}, {@code orthonormal},
 * {@code rademacher} and {@code achlioptas}. The other methods get the Gaussian k, as a heuristic.
 */
public final class RandomProjection
    extends BoundedEstimator<RandomProjection, RandomProjectionModel>
    implements RandomProjectionParams {
  private static final long serialVersionUID = 1L;

  public RandomProjection() {
    this(Stages.newUid(RandomProjection.class));
  }

  public RandomProjection(String uid) {
    super(uid);
  }

  public RandomProjection setMethod(String value) {
    return with(method(), value);
  }

  public RandomProjection setDensity(double value) {
    return with(density(), value);
  }

  public RandomProjection setNonZeros(int value) {
    return with(nonZeros(), value);
  }

  @Override
  public RandomProjectionModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows);
    LinearMethod chosen = Methods.linear(getMethod());
    Shape shape = new Shape(input.width(), outputs(rows, input, input.width(), chosen), getSeed());
    LinearMethod resolved = Methods.resolve(chosen, shape, isDefined(epsilon()));
    Sparsity sparsity = new Sparsity(isDefined(density()) ? getDensity() : null, getNonZeros());
    if (isDefined(epsilon()) && !resolved.isProven()) {
      logger()
          .warn(
              "{} has no bound with usable constants, so k = {} is the Gaussian's: a heuristic, to be checked by measuring. For a guarantee, use the method gaussian.",
              resolved,
              shape.outputs());
    }
    resolved
        .warning(shape.outputs(), sparsity, firstRows(resolved, rows, input))
        .ifPresent(logger()::warn);
    MapSpec spec = new MapSpec.Seeded(resolved.name(), shape, sparsity);
    RandomProjectionModel model = adopt(new RandomProjectionModel(uid(), new FittedMap(spec)));
    return resolved(resolved(model, "method", resolved.name()), "k", shape.outputs());
  }

  public static MLReader<RandomProjection> read() {
    return new StageReader<>(RandomProjection.class, saved -> new RandomProjection(saved.uid()));
  }

  public static RandomProjection load(String path) {
    return read().load(path);
  }
}
