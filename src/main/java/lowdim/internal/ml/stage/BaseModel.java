package lowdim.internal.ml.stage;

import java.util.function.Function;
import lowdim.api.FittedModel;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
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

  /** Before the names of the {@link #notes} in a saved state. */
  private static final String NOTES = "notes.";

  private final String uid;

  /** What the base types remember of the fit. */
  ModelState notes = ModelState.EMPTY;

  private FixedParams fixed = FixedParams.NONE;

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

  /** Whether the model obeys a new value of this Param. That of a column is always free. */
  protected boolean obeys(String param) {
    return false;
  }

  /** Takes the present Params for those of the fit. */
  final void fix() {
    fixed = FixedParams.of(this, this::obeys);
  }

  /** Refuses a Param that was changed after the fit, and would have no effect. */
  protected final void requireFittedParams() {
    fixed.check(this);
  }

  protected static <T extends BaseModel<?>> MLReader<T> reader(
      Class<T> type, Function<StageReader.Saved, T> restore) {
    return new StageReader<>(
        type,
        restore,
        (model, state) -> {
          BaseModel<?> base = model;
          base.notes = state.part(NOTES);
          base.fix();
        });
  }

  @Override
  public abstract void release();

  @Override
  public final String uid() {
    return uid;
  }

  @Override
  public final M copy(ParamMap extra) {
    M twin = twin();
    ((BaseModel<?>) twin).notes = notes;
    ((BaseModel<?>) twin).fixed = fixed;
    return copyValues(twin, extra).setParent(parent());
  }

  @Override
  public final MLWriter write() {
    requireFittedParams();
    return new StageWriter(
        this, new StageWriter.Fitted(state().with(NOTES, notes), this::saveParts));
  }

  @Override
  public String toString() {
    return Stages.describe(this);
  }
}
