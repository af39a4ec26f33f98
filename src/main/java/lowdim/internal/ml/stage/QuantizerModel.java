package lowdim.internal.ml.stage;

import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.ml.Model;

/**
 * A fitted quantizer, as the stages that search its codes know it.
 *
 * @param <M> the model
 */
public abstract class QuantizerModel<M extends Model<M>> extends CompressionModel<M> {
  private static final long serialVersionUID = 1L;

  protected final FittedQuantizer fitted;

  protected QuantizerModel(String uid, FittedQuantizer fitted) {
    super(uid);
    this.fitted = fitted;
  }

  @Override
  final int inputs() {
    return fitted.quantizer().preprocessing().inputs();
  }

  @Override
  final Chain.Link link() {
    return new Chain.Link(getInputCol(), getOutputCol(), null, false, fitted.quantizer());
  }

  @Override
  public final void release() {
    fitted.shared().release();
  }

  @Override
  protected final ModelState state() {
    return fitted.encode();
  }
}
