package lowdim.internal.ml.stage;

import java.io.Serializable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.ml.columns.ColumnAppender;
import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.spark.LazyBroadcast;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;

/** A quantizer, its description, and its broadcast. Copies of a model share one. */
public record FittedQuantizer(QuantizerSpec spec, LazyBroadcast<Quantizer> shared)
    implements Serializable {
  public static final int BLOCK_ROWS = 96;

  public FittedQuantizer(QuantizerSpec spec) {
    this(spec, new LazyBroadcast<>(spec.build()));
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
