package lowdim.internal.ml.stage;

import java.util.List;
import lowdim.api.Exportable;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.ml.Model;

/**
 * A fitted projection or quantizer: a function of one row that adds a column, and can be exported.
 *
 * @param <M> the model
 */
public abstract class CompressionModel<M extends Model<M>> extends BaseModel<M>
    implements CompressionParams<M>, Exportable {
  private static final long serialVersionUID = 1L;

  protected CompressionModel(String uid) {
    super(uid);
  }

  /** The width of the rows that it takes. */
  abstract int inputs();

  /** Its step in an exported file. */
  abstract Chain.Link link();

  @Override
  public final void export(String path) {
    export(path, false);
  }

  @Override
  public final void export(String path, boolean overwrite) {
    Stages.export(this, path, overwrite);
  }

  @Override
  protected final boolean obeys(String param) {
    return List.of("outputType", "handleInvalid", "blocks").contains(param);
  }
}
