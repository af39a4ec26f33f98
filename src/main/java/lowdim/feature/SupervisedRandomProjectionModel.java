package lowdim.feature;

import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.FittedMap;
import lowdim.internal.ml.stage.ProjectionModel;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.Metadata;

/** A fitted {@link SupervisedRandomProjection}. It needs no labels to transform. */
public final class SupervisedRandomProjectionModel
    extends ProjectionModel<SupervisedRandomProjectionModel>
    implements SupervisedRandomProjectionParams {
  private static final long serialVersionUID = 1L;

  /** For Spark Connect's service loader alone. The model is unusable. */
  public SupervisedRandomProjectionModel() {
    this("", null);
  }

  SupervisedRandomProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  protected Metadata outputMetadata() {
    return Columns.withUsedLabels(super.outputMetadata());
  }

  public static MLReader<SupervisedRandomProjectionModel> read() {
    return reader(SupervisedRandomProjectionModel.class);
  }

  public static SupervisedRandomProjectionModel load(String path) {
    return read().load(path);
  }
}
