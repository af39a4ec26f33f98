package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/**
 * A fitted {@link RandomFourierFeatures}. It saves its seed and sigma, and draws W again on load.
 */
public final class RandomFourierFeaturesModel extends ProjectionModel<RandomFourierFeaturesModel>
    implements RandomFourierFeaturesParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomFourierFeaturesModel() {
    this("", null);
  }

  RandomFourierFeaturesModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<RandomFourierFeaturesModel> read() {
    return reader(RandomFourierFeaturesModel.class);
  }

  public static RandomFourierFeaturesModel load(String path) {
    return read().load(path);
  }
}
