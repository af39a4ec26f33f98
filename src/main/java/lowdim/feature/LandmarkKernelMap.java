package lowdim.feature;

import java.util.Arrays;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.DenseEntries;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.learn.Whitening;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.KernelEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * Replaces a row by its kernel values to landmarks, which are distinct rows sampled in one scan by
 * a hash of their content. The Param {@code mapping} chooses the output. {@code F1} is the kernel
 * values themselves. {@code F2}, the default, is the Nystroem map: its dot products equal the
 * kernel on the landmarks and approximate it elsewhere. {@code F3} is a Gaussian projection of F2.
 *
 * <p>F1 and F2 have one output for each landmark, so set either k or {@code numLandmarks}. F3 uses
 * 4k landmarks by default. With m landmarks a row costs O(m) for each non-zero value. F2 and F3 add
 * O(mk) for each row, and their fit takes O(m^3) on the driver. The model holds the landmarks,
 * which are rows of your data.
 */
public final class LandmarkKernelMap
    extends KernelEstimator<LandmarkKernelMap, LandmarkKernelMapModel>
    implements LandmarkKernelMapParams {
  private static final long serialVersionUID = 1L;
  private static final int LANDMARKS_PER_OUTPUT = 4;

  public LandmarkKernelMap() {
    this(Stages.newUid(LandmarkKernelMap.class));
  }

  public LandmarkKernelMap(String uid) {
    super(uid);
  }

  public LandmarkKernelMap setKernel(String value) {
    return with(kernel(), value);
  }

  public LandmarkKernelMap setDegree(int value) {
    return with(degree(), value);
  }

  public LandmarkKernelMap setNumLandmarks(int value) {
    return with(numLandmarks(), value);
  }

  public LandmarkKernelMap setMapping(String value) {
    return with(mapping(), value);
  }

  @Override
  public int getK() {
    if (getMapping().equals("F3") || !isDefined(numLandmarks())) {
      return super.getK();
    }
    if (isDefined(k()) && super.getK() != getNumLandmarks()) {
      throw BadInputException.of(
          "k is %d and numLandmarks is %d, but the mapping %s has one output for each landmark. Set"
              + " only one of them, or set mapping to F3.",
          super.getK(), getNumLandmarks(), getMapping());
    }
    return getNumLandmarks();
  }

  @Override
  public LandmarkKernelMapModel fit(Dataset<?> rows) {
    FeatureColumn input = input(rows).noting(rows);
    boolean projects = getMapping().equals("F3");
    int wanted = projects ? LANDMARKS_PER_OUTPUT * getK() : getK();
    wanted = isDefined(numLandmarks()) ? getNumLandmarks() : wanted;
    MapSpec.Landmarks landmarks = drawLandmarks(rows, input, wanted, getDegree());
    int found = landmarks.rows().size();
    if (found < wanted) {
      logger()
          .warn(
              "LandmarkKernelMap has {} landmarks instead of {}: there are no more distinct rows, or"
                  + " they are too large to hold. Ask for fewer.{}",
              found,
              wanted,
              projects ? "" : " The other outputs are zero.");
    }
    MapSpec spec = landmarks;
    if (!getMapping().equals("F1")) {
      double[][] whitening = Whitening.of(landmarks);
      spec = new MapSpec.Product(landmarks, projects ? projected(whitening) : whitening);
    }
    spec = MapSpec.Product.padded(spec, projects ? getK() : found, getK());
    return learntFrom(input, adopt(new LandmarkKernelMapModel(uid(), new FittedMap(spec)), spec));
  }

  private double[][] projected(double[][] columns) {
    Shape shape = new Shape(columns.length, getK(), getSeed());
    return DenseEntries.gaussian(shape)
        .apply(VectorOps.active(), Arrays.stream(columns).map(Point::dense).toArray(Point[]::new));
  }

  public static MLReader<LandmarkKernelMap> read() {
    return new StageReader<>(LandmarkKernelMap.class, saved -> new LandmarkKernelMap(saved.uid()));
  }

  public static LandmarkKernelMap load(String path) {
    return read().load(path);
  }
}
