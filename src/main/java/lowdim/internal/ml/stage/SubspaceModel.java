package lowdim.internal.ml.stage;

import java.util.stream.IntStream;
import lowdim.api.FeatureSelection;
import lowdim.internal.core.spec.MapSpec;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.attribute.NumericAttribute;
import org.apache.spark.sql.types.Metadata;

/**
 * A fitted projection that keeps some of the features.
 *
 * @param <M> the model
 */
public abstract class SubspaceModel<M extends Model<M>> extends LinearProjectionModel<M>
    implements FeatureSelection {
  private static final long serialVersionUID = 1L;

  protected SubspaceModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  @Override
  public final int[] selectedFeatures() {
    return ((MapSpec.Subspace) fitted.spec()).features().clone();
  }

  @Override
  public final String[] selectedNames() {
    return ((MapSpec.Subspace) fitted.spec()).names().clone();
  }

  @Override
  protected final Metadata outputMetadata() {
    MapSpec.Subspace kept = (MapSpec.Subspace) fitted.spec();
    // A feature's own name stands for its own values.
    Attribute[] attributes =
        IntStream.range(0, getK())
            .mapToObj(t -> kept.names()[t] + (kept.factors()[t] == 1 ? "" : "_scaled"))
            .map(NumericAttribute.defaultAttr()::withName)
            .toArray(Attribute[]::new);
    return new AttributeGroup(getOutputCol(), attributes).toMetadata();
  }
}
