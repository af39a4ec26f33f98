package lowdim.feature;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.SubspaceModel;
import org.apache.spark.ml.util.MLReader;

/** A fitted {@link RandomSubspace}. It tells which features it kept. */
public final class RandomSubspaceModel extends SubspaceModel<RandomSubspaceModel>
    implements RandomSubspaceParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public RandomSubspaceModel() {
    this("", null);
  }

  RandomSubspaceModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  /** The shape of the smaller images, in the form of {@code imageShape}, which must be set. */
  public int[] outputImageShape() {
    if (!isDefined(imageShape())) {
      throw new BadInputException(
          "This model's outputs are not images. Set imageShape on the estimator, and fit again.");
    }
    PixelGrid kept = PixelGrid.of(getImageShape(), getNumFeatures()).shrunkTo(getK());
    return Arrays.copyOf(
        new int[] {kept.height(), kept.width(), kept.channels()}, getImageShape().length);
  }

  public static MLReader<RandomSubspaceModel> read() {
    return reader(RandomSubspaceModel.class);
  }

  public static RandomSubspaceModel load(String path) {
    return read().load(path);
  }
}
