package lowdim.feature;

import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.Metadata;

/** A fitted {@link SupervisedPCA}. It needs no labels to transform. */
public final class SupervisedPCAModel extends ProjectionModel<SupervisedPCAModel>
    implements SupervisedPCAParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public SupervisedPCAModel() {
    this("", null);
  }

  SupervisedPCAModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  protected Metadata outputMetadata() {
    return Columns.withUsedLabels(super.outputMetadata());
  }

  public static MLReader<SupervisedPCAModel> read() {
    return reader(SupervisedPCAModel.class);
  }

  public static SupervisedPCAModel load(String path) {
    return read().load(path);
  }
}
