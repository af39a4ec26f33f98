package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link NonlinearRandomProjection}. It saves its seed and the projected mean. */
public final class NonlinearRandomProjectionModel
    extends ProjectionModel<NonlinearRandomProjectionModel>
    implements NonlinearRandomProjectionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public NonlinearRandomProjectionModel() {
    this("", null);
  }

  NonlinearRandomProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<NonlinearRandomProjectionModel> read() {
    return reader(NonlinearRandomProjectionModel.class);
  }

  public static NonlinearRandomProjectionModel load(String path) {
    return read().load(path);
  }
}
