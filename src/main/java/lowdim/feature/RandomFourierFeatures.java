package lowdim.feature;

import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.maps.FourierMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.KernelEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * Features sqrt(2/k) cos(Wx + b) whose dot products estimate a kernel, without bias and with an
 * error of about 1/sqrt(k). A linear model on them stands in for a kernel machine.
 *
 * <p>A row costs O(k) for each non-zero, or O(max(k, d) log d) when {@code structured}. With {@code
 * sigma} set the model depends on the seed alone; otherwise {@code fit} scans the rows once for a
 * sample. The kernel treats all features alike, so bring them to one scale first. For a small k,
 * {@link LandmarkKernelMap} is usually more accurate.
 */
public final class RandomFourierFeatures
    extends KernelEstimator<RandomFourierFeatures, RandomFourierFeaturesModel>
    implements RandomFourierFeaturesParams {
  private static final long serialVersionUID = 1L;

  public RandomFourierFeatures() {
    this(Stages.newUid(RandomFourierFeatures.class));
  }

  public RandomFourierFeatures(String uid) {
    super(uid);
  }

  public RandomFourierFeatures setKernel(String value) {
    return with(kernel(), value);
  }

  public RandomFourierFeatures setNu(double value) {
    return with(nu(), value);
  }

  public RandomFourierFeatures setStructured(boolean value) {
    return with(structured(), value);
  }

  public RandomFourierFeatures setSinglePrecision(boolean value) {
    return with(singlePrecision(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (getStructured() && !getKernel().equals("rbf")) {
      throw BadInputException.of(
          "structured (fastfood) works with the kernel rbf alone, not %s. Set structured to false,"
              + " or kernel to rbf.",
          getKernel());
    }
    return super.transformSchema(schema);
  }

  @Override
  public RandomFourierFeaturesModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows);
    FourierMap.Law law =
        getStructured()
            ? FourierMap.Law.FASTFOOD
            : Choices.constant(FourierMap.Law.class, getKernel());
    MapSpec spec =
        new MapSpec.Fourier(
            law, shape(input), resolveSigma(rows, input), getNu(), getSinglePrecision());
    return adopt(new RandomFourierFeaturesModel(uid(), new FittedMap(spec)), spec);
  }

  public static MLReader<RandomFourierFeatures> read() {
    return new StageReader<>(
        RandomFourierFeatures.class, saved -> new RandomFourierFeatures(saved.uid()));
  }

  public static RandomFourierFeatures load(String path) {
    return read().load(path);
  }
}
