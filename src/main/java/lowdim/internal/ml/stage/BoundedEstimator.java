package lowdim.internal.ml.stage;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.SampleProfile;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.ml.columns.FeatureColumn;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.Metadata;

/**
 * A projection whose k is either set or chosen from {@code epsilon}.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class BoundedEstimator<E extends Estimator<M>, M extends Model<M>>
    extends ProjectionEstimator<E, M> implements ToleranceParams {
  private static final long serialVersionUID = 1L;
  private static final int SAMPLE_ROWS = 300;

  protected BoundedEstimator(String uid) {
    super(uid);
  }

  /** Sets {@link #epsilon()}. */
  public final E setEpsilon(double value) {
    return with(epsilon(), value);
  }

  /** Sets {@link #delta()}. */
  public final E setDelta(double value) {
    return with(delta(), value);
  }

  @Override
  protected final Metadata outputMetadata() {
    if (isDefined(k()) && isDefined(epsilon())) {
      throw new BadInputException(
          "Both k and epsilon are set, but epsilon chooses k. Set only one of them.");
    }
    if (!isDefined(k()) && !isDefined(epsilon())) {
      throw new BadInputException(
          "k, the number of outputs, is not set. Call setK, as in setK(128), or have it chosen with"
              + " setEpsilon.");
    }
    return isDefined(k()) ? super.outputMetadata() : Metadata.empty();
  }

  /**
   * The k that is set, or else the one that the method's bound gives for these rows.
   *
   * @param features those in which rows can differ
   */
  protected final int outputs(
      Dataset<?> rows, FeatureColumn input, int features, LinearMethod method) {
    if (isDefined(k())) {
      return getK();
    }
    if (rows.isStreaming()) {
      throw new BadInputException(
          "epsilon chooses k from the number of rows, which a stream does not have. Set k instead:"
              + " lowdim plan gives it for the rows that you expect.");
    }
    long count = rows.count();
    if (count < 2) {
      throw BadInputException.of(
          "epsilon chooses k from the number of rows, and needs at least 2, not %d. Fit on all"
              + " your rows, or set k instead.",
          count);
    }
    return method
        .bound(features, () -> regularity(rows, input, features))
        .kBelow(features, count, getEpsilon(), getDelta());
  }

  private double regularity(Dataset<?> rows, FeatureColumn input, int features) {
    List<Point> sample = sampleRows(rows, input, SAMPLE_ROWS);
    double regularity = SampleProfile.of(sample, Integer.MAX_VALUE).differenceRegularity();
    return Math.max(1, regularity * features / input.width());
  }
}
