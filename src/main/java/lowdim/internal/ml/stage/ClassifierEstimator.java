package lowdim.internal.ml.stage;

import java.util.Arrays;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.NumericLabels;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.NominalAttribute;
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

  /**
   * As {@link #adopt}. MLlib's evaluators take entry i of the scores for that of the label i, so
   * where the labels are whole numbers from 0, the scores go up to the largest that is seen or
   * declared.
   */
  protected final M adopt(M model, Dataset<?> rows) {
    ClassifierModel<?> fitted = (ClassifierModel<?>) model;
    double[] classes = fitted.classes();
    if (Arrays.stream(classes)
        .allMatch(label -> label >= 0 && label % 1 == 0 && label < NumericLabels.MAX_CLASSES)) {
      int declared =
          Attribute.fromStructField(rows.schema().apply(getLabelCol()))
                      instanceof NominalAttribute nominal
                  && nominal.getNumValues().isDefined()
              ? (Integer) nominal.getNumValues().get()
              : 0;
      int size = Math.max(Math.max(2, declared), (int) classes[classes.length - 1] + 1);
      fitted.notes =
          size == classes.length ? fitted.notes : fitted.notes.with(ClassifierModel.SCORES, size);
    }
    return adopt(model);
  }

  /** Checks the schema, refuses a stream, and finds the width of the features. */
  protected final FeatureColumn features(Dataset<?> rows) {
    transformSchema(rows.schema());
    requireTable(rows);
    return FeatureColumn.of(rows, "featuresCol", getFeaturesCol(), OnInvalid.REFUSE);
  }
}
