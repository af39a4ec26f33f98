package lowdim.internal.ml.stage;

import lowdim.api.Exportable;
import lowdim.internal.core.spec.ModelState;
import org.apache.spark.ml.Model;

/**
 * A fitted quantizer, as the stages that search its codes know it.
 *
 * @param <M> the model
 */
public abstract class QuantizerModel<M extends Model<M>> extends BaseModel<M>
    implements Exportable {
  private static final long serialVersionUID = 1L;

  protected final FittedQuantizer fitted;

  protected QuantizerModel(String uid, FittedQuantizer fitted) {
    super(uid);
    this.fitted = fitted;
  }

  @Override
  public final void export(String path) {
    export(path, false);
  }

  @Override
  public final void export(String path, boolean overwrite) {
    Stages.export(this, path, overwrite);
  }

  @Override
  public final void release() {
    fitted.shared().release();
  }

  @Override
  protected final ModelState state() {
    return fitted.spec().encode();
  }

  @Override
  protected final boolean obeys(String param) {
    return param.equals("handleInvalid") || param.equals("blocks");
  }
}
