package lowdim.internal.stage;

import lowdim.api.FittedModel;
import lowdim.internal.saving.StageWriter;
import lowdim.internal.spec.ModelState;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;

/**
 * Identity, copying and saving of a model.
 *
 * @param <M> the model
 */
public abstract class BaseModel<M extends Model<M>> extends Model<M>
    implements Chained<M>, MLWritable, FittedModel {
  private static final long serialVersionUID = 1L;

  private final String uid;

  @SuppressWarnings("this-escape") // The Params need only the uid.
  protected BaseModel(String uid) {
    this.uid = uid;
    NewParam.applyDefaults(this);
  }

  /** A model with the same uid that shares all that was fitted, and has no Param set. */
  protected abstract M twin();

  /** What must be saved besides the Params. */
  protected abstract ModelState state();

  /** Saves what is too large for the state, in folders under the model's own. */
  protected void saveParts(StageWriter.Folder folder) {}

  @Override
  public abstract void release();

  @Override
  public final String uid() {
    return uid;
  }

  @Override
  public final M copy(ParamMap extra) {
    return copyValues(twin(), extra).setParent(parent());
  }

  @Override
  public final MLWriter write() {
    return new StageWriter(this, new StageWriter.Fitted(state(), this::saveParts));
  }

  @Override
  public String toString() {
    return Stages.describe(this);
  }
}
