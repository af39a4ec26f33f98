package lowdim.feature;

import java.util.Iterator;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.ActivationMap;
import lowdim.internal.core.maps.HeapBudget;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.spark.PartitionSums;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * A Gaussian projection of the centred row, followed by the activation {@code relu}, {@code max} or
 * {@code sign}. Distances are not kept: they become functions of the angle between rows. Under
 * {@code sign}, an output differs between two rows with probability angle/pi.
 *
 * <p>A row costs O(k) for each non-zero value, and {@code ensembleSize} times that with {@code
 * max}. {@code fit} scans the rows once for their mean, so fits on different partitionings agree up
 * to rounding, but not bit for bit. With {@code withMean} off, the model depends on the seed alone.
 */
public final class NonlinearRandomProjection
    extends ProjectionEstimator<NonlinearRandomProjection, NonlinearRandomProjectionModel>
    implements NonlinearRandomProjectionParams {
  private static final long serialVersionUID = 1L;

  public NonlinearRandomProjection() {
    this(Stages.newUid(NonlinearRandomProjection.class));
  }

  public NonlinearRandomProjection(String uid) {
    super(uid);
  }

  public NonlinearRandomProjection setActivation(String value) {
    return with(activation(), value);
  }

  public NonlinearRandomProjection setEnsembleSize(int value) {
    return with(ensembleSize(), value);
  }

  public NonlinearRandomProjection setWithMean(boolean value) {
    return with(withMean(), value);
  }

  @Override
  public NonlinearRandomProjectionModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows);
    ActivationMap.Activation activation =
        Choices.constant(ActivationMap.Activation.class, getActivation());
    int count = activation == ActivationMap.Activation.MAX ? getEnsembleSize() : 1;
    if ((long) count * getK() > MAX_OUTPUTS) {
      throw BadInputException.of(
          "k times ensembleSize is %,d, and the limit is %,d. Lower one of them.",
          (long) count * getK(), MAX_OUTPUTS);
    }
    RowMap projections = ActivationMap.projections(shape(input), count);
    double[] projectedMean =
        getWithMean() ? projections.apply(mean(rows, input)) : new double[projections.outputs()];
    MapSpec spec = new MapSpec.Activated(activation, shape(input), projectedMean);
    return adopt(new NonlinearRandomProjectionModel(uid(), new FittedMap(spec)));
  }

  private Point mean(Dataset<?> rows, FeatureColumn input) {
    int width = input.width();
    HeapBudget.require(2.0 * width, "The mean of the rows", "Set withMean to false");
    double[][] sums =
        rows.isStreaming()
            ? null
            : PartitionSums.of(input.points(rows), points -> sum(points, width));
    if (sums == null || sums[1][0] == 0) {
      throw BadInputException.of(
          "withMean needs the mean of the column '%s', but %s. Fit on a table with rows, or set"
              + " withMean to false.",
          getInputCol(), sums == null ? "this is a stream" : "it has no valid row");
    }
    if (!VectorOps.active().allFinite(sums[0])) {
      throw BadInputException.of(
          "The column '%s' has values so large that their sums overflow. Scale it down.",
          getInputCol());
    }
    Matrices.scale(sums[0], 1 / sums[1][0]);
    return Point.dense(sums[0]);
  }

  /** The sum of the points, and their number. */
  private static double[][] sum(Iterator<Point> points, int width) {
    double[][] sums = {new double[width], {0}};
    for (; points.hasNext(); sums[1][0]++) {
      points.next().addTo(1, sums[0]);
    }
    return sums;
  }

  public static MLReader<NonlinearRandomProjection> read() {
    return new StageReader<>(
        NonlinearRandomProjection.class, saved -> new NonlinearRandomProjection(saved.uid()));
  }

  public static NonlinearRandomProjection load(String path) {
    return read().load(path);
  }
}
