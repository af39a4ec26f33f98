package lowdim.internal.ml.connect;

import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;

/**
 * A stand-in Estimator whose {@code fit} returns an existing model, such as one that another model
 * holds. A Spark Connect server gives a client a model only as the result of a fit.
 */
public final class Borrower<M extends Model<M>> extends Estimator<M> {
  private static final long serialVersionUID = 1L;

  private final String uid;

  public Borrower() {
    this("");
  }

  /** The uid is the name under which the model was lent. */
  public Borrower(String uid) {
    this.uid = uid;
  }

  @Override
  @SuppressWarnings("unchecked") // The server takes any model.
  public M fit(Dataset<?> rows) {
    return (M) RemoteCall.take(uid);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    throw new UnsupportedOperationException("This is no stage for a Pipeline.");
  }

  @Override
  public Borrower<M> copy(ParamMap extra) {
    return new Borrower<>(uid);
  }

  @Override
  public String uid() {
    return uid;
  }
}
