package lowdim.internal.stage;

import java.util.Arrays;
import lowdim.internal.columns.Columns;
import lowdim.internal.maps.SubspaceMap;
import lowdim.internal.spec.ModelState;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.attribute.NumericAttribute;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;

/**
 * A fitted projection that keeps some of the features.
 *
 * @param <M> the model
 */
public abstract class SubspaceModel<M extends Model<M>> extends LinearProjectionModel<M> {
  private static final long serialVersionUID = 1L;

  protected SubspaceModel(String uid, FittedMap fitted) {
    super(uid, fitted);
  }

  /** The indices of the kept features, from 0, ascending. Output t is the t-th of them. */
  public final int[] selectedFeatures() {
    return fitted.state().integers("features");
  }

  /**
   * The names of the kept features, from the metadata of the column that was fitted on. A feature
   * without a name is called after its column and index, as in {@code features_12}.
   */
  public final String[] selectedNames() {
    return fitted.state().texts("names");
  }

  @Override
  protected final Metadata outputMetadata() {
    Attribute[] attributes =
        Arrays.stream(selectedNames())
            .map(NumericAttribute.defaultAttr()::withName)
            .toArray(Attribute[]::new);
    return new AttributeGroup(getOutputCol(), attributes).toMetadata();
  }

  /** Names the kept features after the input column's attributes. */
  public static FittedMap fitted(SubspaceMap map, StructField input) {
    AttributeGroup group =
        AttributeGroup.fromStructField(
            new StructField(input.name(), Columns.VECTOR, true, input.metadata()));
    String[] names =
        Arrays.stream(map.features())
            .mapToObj(
                j ->
                    group.attributes().isDefined() && group.getAttr(j).name().isDefined()
                        ? group.getAttr(j).name().get()
                        : input.name() + "_" + j)
            .toArray(String[]::new);
    return restore(
        ModelState.EMPTY
            .with("inputs", map.inputs())
            .with("features", Arrays.stream(map.features()).asDoubleStream().toArray())
            .with("factors", map.factors())
            .with("names", names));
  }

  protected static FittedMap restore(ModelState state) {
    return new FittedMap(
        state,
        new SubspaceMap(
            state.integer("inputs"), state.integers("features"), state.numbers("factors")));
  }
}
