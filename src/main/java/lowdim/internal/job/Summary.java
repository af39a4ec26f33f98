package lowdim.internal.job;

import java.util.Optional;
import lowdim.internal.io.Input;
import lowdim.internal.io.direct.DirectProjection;
import lowdim.internal.stage.ProjectionModel;
import lowdim.internal.stage.QuantizerModel;
import lowdim.internal.stage.Stages;
import org.apache.spark.ml.Transformer;

/** What {@code project} says of its result, from a bounded sample of the rows. */
interface Summary {
  /** The direct path is null if the job takes the ordinary one. */
  static Summary of(Transformer model, Input input, DirectProjection direct) {
    if (model instanceof QuantizerModel<?> quantizer) {
      return new CodeSummary(quantizer, input, direct);
    }
    return direct == null
        ? ProjectionSummary.of(
            model, Stages.inBlocks(model).transform(input.rows()), input.featuresCol())
        : ProjectionSummary.of((ProjectionModel<?>) model, direct);
  }

  /** The values in a row of the result. */
  int outputs();

  /** Whether the outputs take few values, as signs or chosen pixels do. */
  boolean repeatsValues();

  /** Says so if the method does not suit the rows. */
  Optional<String> warning();

  String text(long rows);
}
