package lowdim.internal.stage;

import lowdim.internal.columns.Columns;
import lowdim.internal.columns.FeatureColumn;
import lowdim.internal.columns.NumericLabels;
import lowdim.internal.columns.OnInvalid;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * What the estimators of all classifiers share.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class ClassifierEstimator<E extends Estimator<M>, M extends Model<M>>
    extends BaseEstimator<E, M> implements ClassifierParams<E> {
  private static final long serialVersionUID = 1L;

  protected ClassifierEstimator(String uid) {
    super(uid);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    var unused = FeatureColumn.declaredWidth(schema, "featuresCol", getFeaturesCol());
    return withOutputs(schema);
  }

  /** Checks the label, but not the features. */
  protected final StructType withOutputs(StructType schema) {
    NumericLabels.requireNumeric(schema, getLabelCol());
    return ClassifierModel.withOutputs(
        schema, this, name -> new StructField(name, Columns.VECTOR, true, Metadata.empty()));
  }

  /** Checks the schema, refuses a stream, and finds the width of the features. */
  protected final FeatureColumn features(Dataset<?> rows) {
    transformSchema(rows.schema());
    requireTable(rows);
    return FeatureColumn.of(rows, "featuresCol", getFeaturesCol(), OnInvalid.REFUSE);
  }
}
