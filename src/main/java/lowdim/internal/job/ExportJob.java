package lowdim.internal.job;

import java.util.List;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.export.Npz;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.StoredModel;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.ml.saving.SavedFiles;
import lowdim.internal.ml.serving.Chain;
import lowdim.internal.ml.serving.ExportFile;
import lowdim.internal.ml.serving.SavedChain;
import lowdim.internal.ml.storage.Replacement;
import org.apache.spark.sql.SparkSession;

/** Writes a saved model as one file of plain arrays. */
public record ExportJob(String model, String output, boolean overwrite) {
  public void run(JobContext context) {
    ExportFile.requireName(output);
    SparkSession spark = context.spark();
    Destination file = Destination.export(context.footprint(List.of(model)), output, overwrite);
    record Saved(Chain chain, Layout layout) {}
    Saved saved =
        StoredModel.read(
            spark,
            model,
            folder ->
                new Saved(
                    SavedChain.read(SavedFiles.open(spark, folder)),
                    SavedModel.layout(spark, folder)));
    Npz arrays = saved.chain.export(saved.layout == null ? List.of() : saved.layout.featureNames());
    try (Replacement replacement = new Replacement()) {
      file.write(replacement, draft -> arrays.writeTo(draft.create()));
      replacement.commit();
    }
    context
        .console()
        .notice(
            Phrases.format(
                "Wrote %s, for rows of %,d features. In Python, lowdim.local.load opens it.",
                file, saved.chain.inputs()));
  }
}
