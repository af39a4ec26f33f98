package lowdim.internal.ml.serving;

import java.util.stream.Stream;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.saving.SavedFiles;

/** Reads a chain from a saved model's folder. It makes no stage, and so needs no Spark session. */
public final class SavedChain {
  private SavedChain() {}

  public static Chain read(SavedFiles saved) {
    return new Chain(links(saved).toList());
  }

  private static Stream<Chain.Link> links(SavedFiles saved) {
    String name = saved.className();
    // PySpark saves some pipelines under its own class name.
    if (name.endsWith(".PipelineModel")) {
      return saved.stages().stream().flatMap(SavedChain::links);
    }
    RowMap map = null;
    Quantizer quantizer = null;
    if (name.equals("org.apache.spark.ml.feature.PCAModel")) {
      map = new MapSpec.Product(null, saved.principalComponents()).build();
    } else if (name.equals("lowdim.feature.RandomQuantizerModel")) {
      quantizer = QuantizerSpec.decode(saved.state(true)).build();
    } else if (name.matches("lowdim\\.feature\\.\\w+Model")) {
      ModelState state = saved.state(true);
      map = MapCodec.decode(state).build();
      MapCodec.verify(state, map);
    } else {
      throw Chain.unsuited(name);
    }
    boolean floats = saved.param("outputType").asText().equals(OutputType.FLOATS.label());
    return Stream.of(
        new Chain.Link(
            saved.param("inputCol").asText(),
            saved.param("outputCol").asText(),
            map,
            floats,
            quantizer));
  }
}
