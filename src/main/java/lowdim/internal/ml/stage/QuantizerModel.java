package lowdim.internal.ml.stage;

import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.serving.Chain;
import org.apache.spark.ml.Model;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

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
  final Dataset<Row> transform(Dataset<?> rows, ColumnAppender.Reader reader) {
    FeatureColumn input = new FeatureColumn(getInputCol(), inputs(), OnInvalid.ERROR);
    StructField output =
        Provenance.marked(CodeColumn.field(getOutputCol(), fitted.quantizer()), this);
    return fitted.inBlocks(fitted.encoder(rows, input, output).reading(reader), rows);
  }

  @Override
  public final void release() {
    fitted.shared().release();
  }

  @Override
  protected final ModelState state() {
    return fitted.spec().encode();
  }
}
