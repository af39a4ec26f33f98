package lowdim.feature;

import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.SingularVectors;
import lowdim.internal.core.maps.LandmarkMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.learn.LabelCodes;
import lowdim.internal.ml.learn.Supervision;
import lowdim.internal.ml.learn.Whitening;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.stage.SupervisedEstimator;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * Projects onto the k directions that depend most on the labels. They are the top eigenvectors of X
 * H L H X', where X has a column for each row, H is the centring matrix, and L is the kernel matrix
 * of the labels. With a {@code kernel} other than {@code linear}, X holds each row's kernel values
 * to landmarks, which are sampled rows, 512 by default.
 *
 * <p>Labels with c classes give at most c - 1 directions; further outputs are zero, with a warning.
 * {@code fit} scans the rows twice, and once more for landmarks. Fits on different partitionings
 * agree up to rounding, but not bit for bit. Fit it on training rows alone, or the labels of the
 * test rows leak into the output.
 */
public final class SupervisedPCA extends SupervisedEstimator<SupervisedPCA, SupervisedPCAModel>
    implements SupervisedPCAParams {
  private static final long serialVersionUID = 1L;

  /** On one variable the RBF kernel has a numerical rank near 15, so these few give all of it. */
  private static final int LABEL_LANDMARKS = 64;

  public SupervisedPCA() {
    this(Stages.newUid(SupervisedPCA.class));
  }

  public SupervisedPCA(String uid) {
    super(uid);
  }

  public SupervisedPCA setKernel(String value) {
    return with(kernel(), value);
  }

  public SupervisedPCA setDegree(int value) {
    return with(degree(), value);
  }

  public SupervisedPCA setNumLandmarks(int value) {
    return with(numLandmarks(), value);
  }

  @Override
  protected MapSpec learn(Dataset<?> rows, FeatureColumn input, Supervision supervision) {
    MapSpec first = isLinear() ? null : drawLandmarks(rows, input, getNumLandmarks(), getDegree());
    double[][] covariance = supervision.covariance(codes(supervision), first);
    // Centring leaves one class redundant, though far from the origin rounding can hide that.
    int most = supervision.hasClasses() ? Math.min(getK(), covariance.length - 1) : getK();
    double[][] directions = SingularVectors.right(covariance, most);
    if (directions.length < getK()) {
      logger()
          .warn(
              "SupervisedPCA found only {} direction(s) in these labels, and k is {}, so the other"
                  + " outputs are zero. Lower k.",
              directions.length,
              getK());
    }
    return MapSpec.Product.padded(
        new MapSpec.Product(first, Matrices.transpose(directions)), directions.length, getK());
  }

  private static LabelCodes codes(Supervision supervision) {
    if (supervision.hasClasses()) {
      return LabelCodes.ofClasses(supervision.classes());
    }
    MapSpec.Landmarks values =
        new MapSpec.Landmarks(
            supervision.sampleOfLabels(LABEL_LANDMARKS),
            LandmarkMap.Kernel.RBF,
            supervision.labelSigma(),
            1);
    return LabelCodes.ofNumbers(new MapSpec.Product(values, Whitening.of(values)).build());
  }

  @Override
  protected SupervisedPCAModel model(FittedMap fitted) {
    return new SupervisedPCAModel(uid(), fitted);
  }

  public static MLReader<SupervisedPCA> read() {
    return new StageReader<>(SupervisedPCA.class, saved -> new SupervisedPCA(saved.uid()));
  }

  public static SupervisedPCA load(String path) {
    return read().load(path);
  }
}
