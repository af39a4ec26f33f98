package lowdim.internal.ml.stage;

import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.NominalAttribute;
import org.apache.spark.sql.Column;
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
        schema,
        this,
        name -> new StructField(name, Columns.VECTOR, true, Metadata.empty()),
        NominalAttribute.defaultAttr());
  }

  /**
   * As {@link #adopt}. MLlib's evaluators take entry i of the scores for that of the label i, so
   * where the labels are whole numbers from 0, the scores go up to the largest that is seen or
   * declared.
   */
  protected final M adopt(M model, Dataset<?> rows) {
    ClassifierModel<?> fitted = (ClassifierModel<?>) model;
    double[] classes = fitted.classes();
    if (ClassifierModel.areIndices(classes)) {
      NominalAttribute label =
          Attribute.fromStructField(rows.schema().apply(getLabelCol()))
                  instanceof NominalAttribute nominal
              ? nominal
              : NominalAttribute.defaultAttr();
      int declared = label.getNumValues().isDefined() ? (Integer) label.getNumValues().get() : 0;
      int size = Math.max(Math.max(2, declared), (int) classes[classes.length - 1] + 1);
      if (size != classes.length) {
        fitted.notes = fitted.notes.with(ClassifierModel.SCORES, size);
      }
      if (label.values().isDefined() && size == declared) {
        fitted.notes = fitted.notes.with(ClassifierModel.NAMES, label.values().get());
      }
    }
    return adopt(model);
  }

  /**
   * Checks the schema, refuses a stream, and leaves out the rows that {@code handleInvalid}
   * tolerates.
   */
  protected final Dataset<?> trainable(Dataset<?> rows) {
    transformSchema(rows.schema());
    requireTable(rows);
    return OnInvalid.of(getHandleInvalid()) == OnInvalid.ERROR ? rows : rows.where(isValid(rows));
  }

  protected Column isValid(Dataset<?> rows) {
    return features(rows).isValid(rows);
  }

  /** It finds their width. */
  protected final FeatureColumn features(Dataset<?> rows) {
    return FeatureColumn.of(rows, "featuresCol", getFeaturesCol(), OnInvalid.ERROR);
  }
}
