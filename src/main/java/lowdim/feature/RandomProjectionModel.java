package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.LinearProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link RandomProjection}. It saves its seed, and draws the matrix again on load. */
public final class RandomProjectionModel extends LinearProjectionModel<RandomProjectionModel>
    implements RandomProjectionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomProjectionModel() {
    this("", null);
  }

  RandomProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<RandomProjectionModel> read() {
    return reader(RandomProjectionModel.class);
  }

  public static RandomProjectionModel load(String path) {
    return read().load(path);
  }
}
