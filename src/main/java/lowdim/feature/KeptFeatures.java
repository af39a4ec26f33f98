package lowdim.feature;

import java.util.Arrays;
import lowdim.internal.core.maps.SubspaceMap;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.FittedMap;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.sql.types.StructField;

/** Gives names to the features that a subspace keeps, for both subspace estimators. */
final class KeptFeatures {
  private KeptFeatures() {}

  /** Names the kept features after the input column's attributes. */
  static FittedMap named(SubspaceMap map, StructField input) {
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
    return new FittedMap(new MapSpec.Subspace(map.inputs(), map.features(), map.factors(), names));
  }
}
