package lowdim.feature;

import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link RandomConvolution}. It saves its seed, and draws the filters again on load. */
public final class RandomConvolutionModel extends ProjectionModel<RandomConvolutionModel>
    implements RandomConvolutionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomConvolutionModel() {
    this("", null);
  }

  RandomConvolutionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  public static MLReader<RandomConvolutionModel> read() {
    return reader(RandomConvolutionModel.class);
  }

  public static RandomConvolutionModel load(String path) {
    return read().load(path);
  }
}
