package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.SubspaceModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link StratifiedRandomSubspace}. It tells which features it kept. */
public final class StratifiedRandomSubspaceModel
    extends SubspaceModel<StratifiedRandomSubspaceModel> implements StratifiedRandomSubspaceParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public StratifiedRandomSubspaceModel() {
    this("", null);
  }

  StratifiedRandomSubspaceModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<StratifiedRandomSubspaceModel> read() {
    return reader(StratifiedRandomSubspaceModel.class);
  }

  public static StratifiedRandomSubspaceModel load(String path) {
    return read().load(path);
  }
}
