package lowdim.feature;

import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.connect.RemoteCall;
import lowdim.internal.ml.learn.QuantizerFit;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.BaseEstimator;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.feature.PCA;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Turns each row into a short binary code, as in Gao and Long's RaBitQ. A code holds the row's
 * nearest centroid, and a few bits for each coordinate of the rotated residual, which is the row
 * minus that centroid. For the same number of bytes, codes keep neighbours far better than a
 * projection does. {@code NearestNeighbors} and {@code KNNClassifier} search the codes directly.
 *
 * <p>With {@code bits} = B, a code of d features has ceil(d B / 8) + 8 bytes. The estimate of a
 * squared distance is unbiased. Its standard error is at most about 2 e |x| |q| / sqrt(d - 1),
 * where the row x and the query q are measured from the row's centroid, and e is 0.76, 0.37, 0.20,
 * 0.11, 0.06, 0.033, 0.018 and 0.01 for B from 1 to 8.
 *
 * <p>With {@code bytes}, that budget is shared among the principal components by their variance,
 * and the coordinates are rounded together by trellis-coded quantization. That keeps more
 * neighbours, and costs a matrix product for each row. A row that the components describe badly is
 * encoded after a plain random rotation instead, in a code of the same length.
 *
 * <p>{@code fit} learns from a sample that is chosen by the rows' content, so the same rows and
 * seed give the same codes in any partitioning. Other rows give another model, which cannot read
 * these codes, so save the model with its codes.
 */
public final class RandomQuantizer extends BaseEstimator<RandomQuantizer, RandomQuantizerModel>
    implements RandomQuantizerParams<RandomQuantizer> {
  private static final long serialVersionUID = 1L;

  public RandomQuantizer() {
    this(Stages.newUid(RandomQuantizer.class));
  }

  public RandomQuantizer(String uid) {
    super(uid);
  }

  public RandomQuantizer setBits(int value) {
    return with(bits(), value);
  }

  public RandomQuantizer setBytes(int value) {
    return with(bytes(), value);
  }

  public RandomQuantizer setMetric(String value) {
    return with(metric(), value);
  }

  public RandomQuantizer setSeed(long value) {
    return with(seed(), value);
  }

  public RandomQuantizer setProjection(Estimator<?> value) {
    return with(projection(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    var unused = FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    if (isDefined(bits()) && isDefined(bytes())) {
      throw new BadInputException(
          "bits and bytes both set the size of a code. Set only one of them.");
    }
    if (isDefined(projection())
        && !(getProjection() instanceof ProjectionEstimator || getProjection() instanceof PCA)) {
      throw BadInputException.of(
          "projection cannot be a %s. Set it to one of lowdim's projections or to MLlib's PCA, or put"
              + " that stage before the quantizer in a Pipeline.",
          getProjection().getClass().getSimpleName());
    }
    StructType coded =
        Columns.add(
            schema,
            "outputCol",
            DataTypes.createStructField(getOutputCol(), DataTypes.BinaryType, true));
    return Columns.addOptional(
        coded, "decodedCol", DataTypes.createStructField(getDecodedCol(), Columns.VECTOR, true));
  }

  @Override
  public RandomQuantizerModel fit(Dataset<?> rows) {
    if (RemoteCall.isIn(rows)) {
      return RemoteCall.fit(this, rows);
    }
    transformSchema(rows.schema());
    requireTable(rows);
    FeatureColumn input =
        FeatureColumn.of(rows, "inputCol", getInputCol(), OnInvalid.of(getHandleInvalid()))
            .noting(rows);
    Metric metric = Metric.of(getMetric());
    MapSpec front =
        isDefined(projection()) ? fitProjection(rows, input, metric == Metric.COSINE) : null;
    boolean budget = isDefined(bytes());
    QuantizerFit.Result fit =
        new QuantizerFit(input.width(), metric, front, getSeed())
            .fit(input.points(rows), budget ? 0 : getBits(), budget ? getBytes() : 0);
    return learntFrom(
        input,
        adopt(new RandomQuantizerModel(uid(), new FittedQuantizer(fit.spec(), fit.recall()))));
  }

  private MapSpec fitProjection(Dataset<?> rows, FeatureColumn input, boolean cosine) {
    return Stages.specOf(Stages.fitOn(getProjection(), input.checked(rows, cosine), input.name()));
  }

  public static MLReader<RandomQuantizer> read() {
    return new StageReader<>(RandomQuantizer.class, saved -> new RandomQuantizer(saved.uid()));
  }

  public static RandomQuantizer load(String path) {
    return read().load(path);
  }
}
