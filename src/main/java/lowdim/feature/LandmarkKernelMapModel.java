package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link LandmarkKernelMap}. It saves its landmarks. */
public final class LandmarkKernelMapModel extends ProjectionModel<LandmarkKernelMapModel>
    implements LandmarkKernelMapParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public LandmarkKernelMapModel() {
    this("", null);
  }

  LandmarkKernelMapModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<LandmarkKernelMapModel> read() {
    return reader(LandmarkKernelMapModel.class);
  }

  public static LandmarkKernelMapModel load(String path) {
    return read().load(path);
  }
}
