package lowdim.internal.ml.stage;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.LandmarkMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.learn.Bandwidth;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;

/**
 * A projection with a kernel, whose length scale and landmarks come from one sample of the rows.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class KernelEstimator<E extends Estimator<M>, M extends Model<M>>
    extends ProjectionEstimator<E, M> implements BandwidthParams {
  private static final long serialVersionUID = 1L;

  protected KernelEstimator(String uid) {
    super(uid);
  }

  /** The value of the Param {@code kernel}, whose choices each stage declares. */
  public String getKernel() {
    return (String) getOrDefault(getParam("kernel"));
  }

  /** Sets {@link #sigma()}. */
  public final E setSigma(double value) {
    return with(sigma(), value);
  }

  /** The given sigma, or else the median distance, which costs a scan. */
  protected final double resolveSigma(Dataset<?> rows, FeatureColumn input) {
    if (isDefined(sigma())) {
      return getSigma();
    }
    if (rows.isStreaming()) {
      throw new BadInputException(
          "sigma cannot be found from a stream. Set sigma, or fit on a table and apply the model to"
              + " the stream.");
    }
    return Bandwidth.median(
        sampleRows(rows, input, Bandwidth.SAMPLE_ROWS), getKernel(), getInputCol());
  }

  /** The kernel values to at most that many distinct rows. One scan. */
  protected final MapSpec.Landmarks drawLandmarks(
      Dataset<?> rows, FeatureColumn input, int count, int degree) {
    requireTable(rows);
    List<Point> sample = sampleRows(rows, input, Math.max(count, Bandwidth.SAMPLE_ROWS));
    double scale = 1;
    if (!isLinear()) {
      scale =
          isDefined(sigma()) ? getSigma() : Bandwidth.median(sample, getKernel(), getInputCol());
    }
    return new MapSpec.Landmarks(
        sample.subList(0, Math.min(count, sample.size())),
        Choices.constant(LandmarkMap.Kernel.class, getKernel()),
        scale,
        degree);
  }

  protected final boolean isLinear() {
    return getKernel().equals("linear");
  }

  /** Like {@link #adopt}, and the model also tells the sigma that was used. */
  protected final M adopt(M model, MapSpec spec) {
    adopt(model);
    if (!isLinear() && spec.first() instanceof MapSpec.KernelFeatures features) {
      resolved(model, "sigma", features.sigma());
    }
    return model;
  }
}
