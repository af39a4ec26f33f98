package lowdim.internal.ml.stage;

import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.learn.Supervision;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructType;

/**
 * A projection that learns from labels, and says so in its output's metadata.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class SupervisedEstimator<E extends Estimator<M>, M extends Model<M>>
    extends KernelEstimator<E, M> implements SupervisedParams {
  private static final long serialVersionUID = 1L;

  protected SupervisedEstimator(String uid) {
    super(uid);
  }

  /** Sets {@link #labelCol()}. */
  public final E setLabelCol(String value) {
    return with(labelCol(), value);
  }

  /** Sets {@link #labelType()}. */
  public final E setLabelType(String value) {
    return with(labelType(), value);
  }

  /** The map from rows to outputs. */
  protected abstract MapSpec learn(Dataset<?> rows, FeatureColumn input, Supervision supervision);

  protected abstract M model(FittedMap fitted);

  @Override
  public M fit(Dataset<?> rows) {
    requireTable(rows);
    FeatureColumn input = input(rows).noting(rows);
    Supervision supervision =
        new Supervision(rows, input, getLabelCol(), getLabelType(), getSeed());
    MapSpec spec = learn(rows, input, supervision);
    M model = adopt(model(new FittedMap(spec)), spec);
    return learntFrom(
        input, resolved(model, "labelType", supervision.hasClasses() ? "class" : "numeric"));
  }

  @Override
  public final StructType transformSchema(StructType schema) {
    NumericLabels.requireNumeric(schema, getLabelCol());
    return super.transformSchema(schema);
  }

  @Override
  protected final Metadata outputMetadata() {
    return Columns.withUsedLabels(super.outputMetadata());
  }
}
