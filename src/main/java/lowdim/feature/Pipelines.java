package lowdim.feature;

import lowdim.internal.ml.stage.Stages;
import org.apache.spark.ml.PipelineModel;

/** Exports MLlib's {@code PipelineModel}, which unlike lowdim's models has no method for that. */
public final class Pipelines {
  private Pipelines() {}

  /**
   * As {@link lowdim.api.Exportable#export(String, boolean)}, for a pipeline of projections that
   * may end in a quantizer. Each stage must read the column that the one before it writes.
   */
  public static void export(PipelineModel pipeline, String path, boolean overwrite) {
    Stages.export(pipeline, path, overwrite);
  }
}
