package lowdim.feature;

import java.util.Arrays;
import java.util.OptionalInt;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.learn.PrincipalComponents;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * Projects onto the k directions in which the rows vary most, found by Halko, Martinsson and
 * Tropp's randomized subspace iteration. Unlike MLlib's {@code PCA}, it centres its output, keeps
 * sparse rows sparse, and takes millions of features.
 *
 * <p>The model holds k floats for each feature that occurs in the rows. {@code fit} scans narrow
 * rows once or twice, and caches wide ones for several passes. Fits on different partitionings
 * agree up to rounding, but not bit for bit. Outputs beyond the rank of the rows are zero, with a
 * warning.
 */
public final class RandomizedPCA extends ProjectionEstimator<RandomizedPCA, RandomizedPCAModel>
    implements RandomizedPCAParams {
  private static final long serialVersionUID = 1L;

  public RandomizedPCA() {
    this(Stages.newUid(RandomizedPCA.class));
  }

  public RandomizedPCA(String uid) {
    super(uid);
  }

  public RandomizedPCA setWithMean(boolean value) {
    return with(withMean(), value);
  }

  public RandomizedPCA setWhiten(boolean value) {
    return with(whiten(), value);
  }

  public RandomizedPCA setOversampling(int value) {
    return with(oversampling(), value);
  }

  public RandomizedPCA setNumIterations(int value) {
    return with(numIterations(), value);
  }

  @Override
  public RandomizedPCAModel fit(Dataset<?> rows) {
    requireTable(rows);
    FeatureColumn input = input(rows).noting(rows);
    Methods.RANDOMIZED_PCA.requireFits(getK(), input.width());
    OptionalInt iterations =
        isDefined(numIterations()) ? OptionalInt.of(getNumIterations()) : OptionalInt.empty();
    MapSpec.Components spec =
        new PrincipalComponents(getK(), getWithMean(), getOversampling(), iterations, getSeed())
            .of(input.points(rows), input.width(), getWhiten());
    long found = Arrays.stream(spec.shares()).filter(share -> share > 0).count();
    if (found < getK()) {
      logger()
          .warn(
              "RandomizedPCA found only {} direction(s) in which these rows vary, and k is {}, so the"
                  + " other outputs are zero. Lower k, or scale the features if some are a million times as large as the rest.",
              found,
              getK());
    }
    return learntFrom(input, adopt(new RandomizedPCAModel(uid(), new FittedMap(spec))));
  }

  public static MLReader<RandomizedPCA> read() {
    return new StageReader<>(RandomizedPCA.class, saved -> new RandomizedPCA(saved.uid()));
  }

  public static RandomizedPCA load(String path) {
    return read().load(path);
  }
}
