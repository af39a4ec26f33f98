package lowdim.internal.ml.stage;

import java.util.function.Supplier;
import lowdim.api.InvertibleProjection;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

/**
 * A fitted linear projection, which has an inverse transform.
 *
 * @param <M> the model
 */
public abstract class LinearProjectionModel<M extends Model<M>> extends ProjectionModel<M>
    implements InvertibleProjection {
  private static final long serialVersionUID = 1L;

  protected LinearProjectionModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  public final Vector inverseProject(Vector projected) {
    return applyTo(projected, getOutputCol(), fitted.inverse().value());
  }

  @Override
  public final Dataset<Row> inverseTransform(Dataset<?> rows, String reconstructedCol) {
    return reconstruct(rows, reconstructedCol, fitted::inverse);
  }

  @Override
  public final Vector sparseInverseProject(Vector projected, int maxNonZeros) {
    return applyTo(projected, getOutputCol(), fitted.sparseInverse(maxNonZeros).value()).toSparse();
  }

  @Override
  public final Dataset<Row> sparseInverseTransform(
      Dataset<?> rows, String reconstructedCol, int maxNonZeros) {
    return reconstruct(rows, reconstructedCol, () -> fitted.sparseInverse(maxNonZeros));
  }

  /** The inverse is costly, so it is built only once the columns are known to be right. */
  private Dataset<Row> reconstruct(
      Dataset<?> rows, String reconstructedCol, Supplier<LazyBroadcast<RowMap>> inverse) {
    FeatureColumn.requireWidth(rows.schema(), "outputCol", getOutputCol(), getK());
    StructField field =
        field(
            reconstructedCol,
            getOutputType(),
            Columns.vector(reconstructedCol, getNumFeatures()).metadata());
    Columns.add(rows.schema(), "reconstructedCol", field);
    return append(rows, getOutputCol(), inverse.get(), field);
  }
}
