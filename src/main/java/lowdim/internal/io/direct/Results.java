package lowdim.internal.io.direct;

import java.io.Serializable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.SparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Transformer;

/**
 * Applies a broadcast model to blocks of rows in a task, which gives projected vectors or quantized
 * codes.
 */
sealed interface Results extends Serializable {
  static Results of(Transformer model, SparkContext context) {
    if (model instanceof QuantizerModel<?> quantizer) {
      return new Codes(Stages.quantizerOf(quantizer).shared().broadcast(context));
    }
    ProjectionModel<?> projection = (ProjectionModel<?>) model;
    return new Projected(
        Stages.mapOf(projection).broadcast(context), OutputType.of(projection.getOutputType()));
  }

  /** An array for each row, or null where it overflowed. */
  Object[] of(RowBlock rows);

  /** The same as cells of Spark's rows. */
  default Object[] cells(RowBlock rows) {
    return of(rows);
  }

  /** The values that are worked out for each row. */
  int width();

  int blockRows();

  record Projected(Broadcast<RowMap> map, OutputType type) implements Results {
    @Override
    public Object[] of(RowBlock rows) {
      return type.project(map.value(), rows);
    }

    @Override
    public Object[] cells(RowBlock rows) {
      return type.cells(map.value(), rows);
    }

    @Override
    public int width() {
      return map.value().outputs();
    }

    @Override
    public int blockRows() {
      return map.value().blockRows();
    }
  }

  record Codes(Broadcast<Quantizer> quantizer) implements Results {
    @Override
    public Object[] of(RowBlock rows) {
      return quantizer.value().encode(VectorOps.active(), rows);
    }

    @Override
    public int width() {
      return quantizer.value().preprocessing().outputs();
    }

    @Override
    public int blockRows() {
      return FittedQuantizer.BLOCK_ROWS;
    }
  }
}
