package lowdim.internal.job;

import java.util.List;
import java.util.Optional;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.io.Input;
import lowdim.internal.io.direct.DirectProjection;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import lowdim.internal.ml.spark.FirstRows;
import lowdim.internal.ml.stage.QuantizerModel;
import org.apache.spark.ml.Transformer;

/**
 * The summary that {@code project} prints about its output, computed from small samples of the
 * rows.
 */
interface Summary {
  int PARTITIONS = 4;
  int ROWS_EACH = 250;
  long BYTES_EACH = 8 << 20;

  /**
   * From the first rows of a few partitions, which cost no scan. The direct path is null if the job
   * takes the ordinary one.
   */
  static Summary of(Transformer model, Input input, DirectProjection direct) {
    int width = input.layout().width();
    List<Point> first =
        direct == null
            ? FirstRows.across(
                new FeatureColumn(input.featuresCol(), width, OnInvalid.REFUSE)
                    .points(input.rows()),
                PARTITIONS,
                ROWS_EACH,
                BYTES_EACH)
            : direct.sample(
                PARTITIONS, (int) Math.min(ROWS_EACH, 1 + BYTES_EACH / Double.BYTES / width));
    return model instanceof QuantizerModel<?> quantizer
        ? new CodeSummary(quantizer, first, input.valueBytes())
        : new ProjectionSummary(model, first);
  }

  /** Whether the outputs take few values, as signs or chosen pixels do. */
  boolean repeatsValues();

  /** Says so if the method does not suit the first rows. */
  Optional<String> warning();

  /** After the work, from a sample of all the rows in random order. */
  String text(long rows, List<Point> sample);
}
