package lowdim.internal.ml.stage;

import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.Shape;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.FirstRows;
import lowdim.internal.ml.spark.RowSample;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the estimators of all projections share.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class ProjectionEstimator<E extends Estimator<M>, M extends Model<M>>
    extends BaseEstimator<E, M> implements ProjectionParams<E> {
  private static final long serialVersionUID = 1L;

  protected ProjectionEstimator(String uid) {
    super(uid);
  }

  /** Sets {@link #k()}, the number of outputs. */
  public final E setK(int value) {
    return with(k(), value);
  }

  /** Sets {@link #seed()}. A seed gives the same projection in every release. */
  public final E setSeed(long value) {
    return with(seed(), value);
  }

  /** Sets {@link #numFeatures()}, with which a method that does not learn reads no rows. */
  public final E setNumFeatures(int value) {
    return with(numFeatures(), value);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (isDefined(numFeatures())) {
      FeatureColumn.requireWidth(schema, "inputCol", getInputCol(), getNumFeatures());
    } else {
      var unused = FeatureColumn.declaredWidth(schema, "inputCol", getInputCol());
    }
    return Columns.add(
        schema,
        "outputCol",
        ProjectionModel.field(getOutputCol(), getOutputType(), outputMetadata()));
  }

  /** The ML attributes of the output column, as far as they are known before fitting. */
  protected Metadata outputMetadata() {
    return Columns.vector(getOutputCol(), getK()).metadata();
  }

  /**
   * Checks the schema and finds the input's width, reading rows only when nothing else gives it.
   */
  protected final FeatureColumn input(Dataset<?> rows) {
    transformSchema(rows.schema());
    OnInvalid onInvalid = OnInvalid.of(getHandleInvalid());
    return isDefined(numFeatures())
        ? new FeatureColumn(getInputCol(), getNumFeatures(), onInvalid)
        : FeatureColumn.of(rows, "inputCol", getInputCol(), onInvalid);
  }

  protected final Shape shape(FeatureColumn input) {
    return new Shape(input.width(), getK(), getSeed());
  }

  /** From 1 to {@code maxRows} distinct valid rows, chosen by their content in one scan. */
  protected final List<Point> sampleRows(Dataset<?> rows, FeatureColumn input, int maxRows) {
    List<Point> sample = RowSample.of(input.points(rows), maxRows, getSeed());
    if (sample.isEmpty()) {
      throw BadInputException.of(
          "The column '%s' has no valid row to learn from. Fit on some rows.", getInputCol());
    }
    return sample;
  }

  /**
   * A few rows from which to judge whether the method suits the data. It reads none when they could
   * lead to no warning, or when {@code numFeatures} is set, which asks for a fit without a job.
   */
  protected final List<Point> firstRows(LinearMethod method, Dataset<?> rows, FeatureColumn input) {
    return method.skipsFeatures() && !isDefined(numFeatures()) && logger().isWarnEnabled()
        ? FirstRows.of(rows, input)
        : List.of();
  }

  protected final Logger logger() {
    return LoggerFactory.getLogger(getClass());
  }
}
