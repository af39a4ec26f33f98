package lowdim.internal.ml.stage;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.CodeRecall;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

/**
 * A fitted quantizer's {@link QuantizerSpec}, and the {@link Quantizer} built from it with its
 * broadcast. Copies of a model share one instance.
 *
 * @param atFit the recall that the fit measured. It is null if there were too few rows, and for a
 *     model saved in format version 1
 */
public record FittedQuantizer(QuantizerSpec spec, CodeRecall atFit, LazyBroadcast<Quantizer> shared)
    implements Serializable {
  public static final int BLOCK_ROWS = 96;

  public FittedQuantizer(QuantizerSpec spec, Optional<CodeRecall> atFit) {
    this(spec, atFit.orElse(null), new LazyBroadcast<>(spec.build()));
  }

  public static FittedQuantizer decode(ModelState state) {
    return new FittedQuantizer(QuantizerSpec.decode(state), CodeRecall.decode(state));
  }

  public ModelState encode() {
    return atFit == null ? spec.encode() : spec.encode().with("", atFit.encode());
  }

  /** Says so if a sample of rows in random order does much worse than those of the fit did. */
  public Optional<String> warning(List<Point> sample) {
    return Optional.ofNullable(atFit).flatMap(recall -> recall.warning(quantizer(), sample));
  }

  public Quantizer quantizer() {
    return shared.value();
  }

  /** What adds the codes of a column. */
  public ColumnAppender encoder(Dataset<?> rows, FeatureColumn input, StructField output) {
    Broadcast<Quantizer> sent = shared.broadcast(rows);
    return new ColumnAppender(
        input,
        output,
        quantizer().preprocessing().outputs(),
        block -> sent.value().encode(VectorOps.active(), block));
  }

  /** In blocks, if there is a matrix that gains from them. */
  public Dataset<Row> inBlocks(ColumnAppender encoder, Dataset<?> rows) {
    return quantizer().denseWeights() > 0
            && rows.schema().size() <= ColumnAppender.MAX_CARRIED_COLUMNS
        ? encoder.inBlocks(rows, BLOCK_ROWS)
        : encoder.rowByRow(rows);
  }
}
