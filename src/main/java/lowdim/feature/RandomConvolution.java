package lowdim.feature;

import java.util.Arrays;
import java.util.OptionalInt;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.maps.ConvolutionMap;
import lowdim.internal.core.maps.Filters;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * One layer of a convolutional network with fixed random filters: convolution, max pooling and
 * ReLU. The output is an image with a channel for each filter, and usually has more values than the
 * input. When k is set, that image is projected to k values: by the method {@code hadamard}, or by
 * {@code gaussian} if k exceeds the size of that image.
 *
 * <p>The model depends on the seed alone, and {@code fit} reads no rows. A pixel costs one
 * multiply-add for each weight of each filter. Use it on small images, when labels are too few to
 * train a network.
 */
public final class RandomConvolution
    extends ProjectionEstimator<RandomConvolution, RandomConvolutionModel>
    implements RandomConvolutionParams {
  private static final long serialVersionUID = 1L;

  public RandomConvolution() {
    this(Stages.newUid(RandomConvolution.class));
  }

  public RandomConvolution(String uid) {
    super(uid);
  }

  public RandomConvolution setImageShape(int[] value) {
    return with(imageShape(), value);
  }

  public RandomConvolution setDistribution(String value) {
    return with(distribution(), value);
  }

  public RandomConvolution setNumFilters(int value) {
    return with(numFilters(), value);
  }

  public RandomConvolution setFilterSize(int value) {
    return with(filterSize(), value);
  }

  public RandomConvolution setPoolSize(int value) {
    return with(poolSize(), value);
  }

  /** k when it is set, or else the size of the pooled image. */
  @Override
  public int getK() {
    int pooled = ConvolutionMap.outputs(image(), getNumFilters(), getFilterSize(), getPoolSize());
    return isDefined(k()) ? super.getK() : pooled;
  }

  @Override
  public StructType transformSchema(StructType schema) {
    StructType result = super.transformSchema(schema);
    OptionalInt width =
        isDefined(numFeatures())
            ? OptionalInt.of(getNumFeatures())
            : FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    width.ifPresent(features -> PixelGrid.of(getImageShape(), features));
    return result;
  }

  @Override
  public RandomConvolutionModel fit(Dataset<?> rows) {
    transformSchema(rows.schema());
    MapSpec spec =
        new MapSpec.Convolution(
            image(),
            Choices.constant(Filters.Distribution.class, getDistribution()),
            getNumFilters(),
            getFilterSize(),
            getPoolSize(),
            getK(),
            getSeed());
    return adopt(new RandomConvolutionModel(uid(), new FittedMap(spec)));
  }

  private PixelGrid image() {
    if (!isDefined(imageShape())) {
      throw new BadInputException(
          "imageShape is not set. Set it to the height, the width and, for colour, the channels.");
    }
    return PixelGrid.of(getImageShape(), Arrays.stream(getImageShape()).reduce(1, (a, b) -> a * b));
  }

  public static MLReader<RandomConvolution> read() {
    return new StageReader<>(RandomConvolution.class, saved -> new RandomConvolution(saved.uid()));
  }

  public static RandomConvolution load(String path) {
    return read().load(path);
  }
}
