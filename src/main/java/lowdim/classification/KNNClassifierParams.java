package lowdim.classification;

import static lowdim.internal.ml.stage.NewParam.oneOf;
import static lowdim.internal.ml.stage.NewParam.withDefault;

import java.util.List;
import lowdim.internal.ml.search.SearchParams;
import lowdim.internal.ml.stage.ClassifierProbabilityParams;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/**
 * The Params of {@link KNNClassifier} and its model.
 *
 * @param <S> the stage
 */
public interface KNNClassifierParams<S extends Params>
    extends ClassifierProbabilityParams<S>, SearchParams<S> {
  /**
   * {@code uniform} (the default) gives each neighbour one vote. {@code distance} gives the nearest
   * one vote and the others less, in inverse proportion to their distance; if some neighbours are
   * at distance 0, only they vote.
   */
  default Param<String> weights() {
    return withDefault(
        "uniform", oneOf(this, "weights", "how neighbours vote", List.of("uniform", "distance")));
  }

  default String getWeights() {
    return getOrDefault(weights());
  }

  default S setWeights(String value) {
    return with(weights(), value);
  }
}
