package lowdim.internal.ml.stage;

import lowdim.internal.BadInputException;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.saving.StageWriter;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;

/**
 * Identity, copying and saving of an estimator. A subclass has a public constructor from a uid.
 *
 * @param <E> the estimator
 * @param <M> its model
 */
public abstract class BaseEstimator<E extends Estimator<M>, M extends Model<M>> extends Estimator<M>
    implements Chained<E>, MLWritable {
  private static final long serialVersionUID = 1L;

  private final String uid;

  @SuppressWarnings("this-escape") // The Params need only the uid.
  protected BaseEstimator(String uid) {
    this.uid = uid;
    NewParam.applyDefaults(this);
  }

  @Override
  public final String uid() {
    return uid;
  }

  @Override
  public final E copy(ParamMap extra) {
    E copy = defaultCopy(extra);
    // A tuning grid may name the Params of a stage that this one holds.
    for (Param<?> param : copy.params()) {
      if (copy.isSet(param) && copy.getOrDefault(param) instanceof Estimator<?> nested) {
        copy.set(param.name(), nested.copy(extra));
      }
    }
    return copy;
  }

  @Override
  public final MLWriter write() {
    return new StageWriter(this, null);
  }

  /** Gives a new model this estimator's Params, and this estimator as its parent. */
  protected final M adopt(M model) {
    ((BaseModel<?>) copyValues(model, ParamMap.empty())).fix();
    return model.setParent(this);
  }

  /** Tells an adopted model the value that the fit chose for a Param. */
  protected final M resolved(M model, String param, Object value) {
    ((BaseModel<?>) model.set(param, value)).fix();
    return model;
  }

  /**
   * Makes an adopted model remember the rows that were read from an input of {@link
   * FeatureColumn#noting}.
   */
  protected final M learntFrom(FeatureColumn input, M model) {
    BaseModel<?> base = (BaseModel<?>) model;
    double[] hashes = input.noted();
    base.notes = hashes.length == 0 ? base.notes : base.notes.with(Provenance.ROWS, hashes);
    return model;
  }

  protected final void requireTable(Dataset<?> rows) {
    if (rows.isStreaming()) {
      throw BadInputException.of(
          "%s learns from rows, so it cannot be fitted on a stream. Fit it on a table, and apply"
              + " the model to the stream.",
          getClass().getSimpleName());
    }
  }

  @Override
  public String toString() {
    return Stages.describe(this);
  }
}
