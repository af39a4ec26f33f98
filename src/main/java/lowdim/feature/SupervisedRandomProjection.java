package lowdim.feature;

import java.util.Arrays;
import lowdim.internal.core.Choices;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.maps.FourierMap;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.learn.LabelCodes;
import lowdim.internal.ml.learn.Supervision;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.stage.SupervisedEstimator;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;

/**
 * Projects onto the covariance of the features with k random features of the labels, which
 * approximates {@link SupervisedPCA} without an eigendecomposition. The matrix is U = X H Psi',
 * where X has a column for each row, H is the centring matrix, and Psi holds those random features.
 * With a {@code kernel} other than {@code linear}, X holds random Fourier features of the rows. U
 * is scaled so that its columns have a mean squared length of 1.
 *
 * <p>With c classes the output spans at most c - 1 directions, so it beats an unsupervised
 * projection at a small k and loses at a large one. {@code fit} scans the rows twice, and once more
 * to find {@code sigma}. Fits on different partitionings agree up to rounding, but not bit for bit.
 * Fit it on training rows alone, or the labels of the test rows leak into the output.
 */
public final class SupervisedRandomProjection
    extends SupervisedEstimator<SupervisedRandomProjection, SupervisedRandomProjectionModel>
    implements SupervisedRandomProjectionParams {
  private static final long serialVersionUID = 1L;

  public SupervisedRandomProjection() {
    this(Stages.newUid(SupervisedRandomProjection.class));
  }

  public SupervisedRandomProjection(String uid) {
    super(uid);
  }

  public SupervisedRandomProjection setKernel(String value) {
    return with(kernel(), value);
  }

  public SupervisedRandomProjection setNumKernelFeatures(int value) {
    return with(numKernelFeatures(), value);
  }

  @Override
  protected MapSpec learn(Dataset<?> rows, FeatureColumn input, Supervision supervision) {
    MapSpec features = null;
    if (!isLinear()) {
      Shape shape = new Shape(input.width(), getNumKernelFeatures(), getSeed());
      FourierMap.Law law = Choices.constant(FourierMap.Law.class, getKernel());
      features = new MapSpec.Fourier(law, shape, resolveSigma(rows, input), 0, false);
    }

    if (!supervision.hasClasses()) {
      Shape shape = new Shape(1, getK(), Draws.derivedSeed(getSeed(), 0));
      LabelCodes codes =
          LabelCodes.ofNumbers(
              FourierMap.of(FourierMap.Law.RBF, shape, supervision.labelSigma(), 0, false));
      double[][] columns = Matrices.transpose(supervision.covariance(codes, features));
      double squares = Arrays.stream(columns).mapToDouble(row -> Matrices.dot(row, row)).sum();
      return new MapSpec.Product(features, normalized(columns, squares));
    }
    // Psi is a Gaussian vector for each class, so U is the product of two thin matrices.
    double[] classes = supervision.classes();
    double[][] byClass = supervision.covariance(LabelCodes.ofClasses(classes), features);
    double[][] columns = Matrices.transpose(byClass);
    double[][] codes = classCodes(classes.length);
    double[][] weighted = Matrices.multiply(Matrices.multiply(byClass, columns), codes);
    double squares = Matrices.dot(Matrices.flatten(weighted), Matrices.flatten(codes));
    normalized(codes, squares);
    return classes.length < getK()
        ? new MapSpec.Product(new MapSpec.Product(features, columns), codes)
        : new MapSpec.Product(features, Matrices.multiply(columns, codes));
  }

  private double[][] classCodes(int classes) {
    Draws draws = new Draws(getSeed(), Purpose.CLASS_CODES);
    double[][] codes = new double[classes][getK()];
    for (int c = 0; c < classes; c++) {
      draws.at(c);
      Arrays.setAll(codes[c], t -> draws.nextGaussian());
    }
    return codes;
  }

  /** Scales a factor of U in place, given the sum of the squares of U's entries. */
  private double[][] normalized(double[][] factor, double squares) {
    Arrays.stream(factor).forEach(row -> Matrices.scale(row, Math.sqrt(getK() / squares)));
    return factor;
  }

  @Override
  protected SupervisedRandomProjectionModel model(FittedMap fitted) {
    return new SupervisedRandomProjectionModel(uid(), fitted);
  }

  public static MLReader<SupervisedRandomProjection> read() {
    return new StageReader<>(
        SupervisedRandomProjection.class, saved -> new SupervisedRandomProjection(saved.uid()));
  }

  public static SupervisedRandomProjection load(String path) {
    return read().load(path);
  }
}
