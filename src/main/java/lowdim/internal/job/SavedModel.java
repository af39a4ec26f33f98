package lowdim.internal.job;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import lowdim.api.FittedModel;
import lowdim.internal.BadInputException;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.recipe.ParamSettings;
import lowdim.internal.io.output.StoredModel;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.CompressionModel;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.SparkSession;

/**
 * A model as the job saves it: the stage in MLlib's layout, and beside it how the training file's
 * columns became features.
 *
 * @param layout null for a model that was saved through the API
 */
public record SavedModel(Transformer stage, Layout layout) {
  private static final String LAYOUT_FILE = "layout.json";

  /**
   * The saved stage reads the column that held the vectors, so the API can apply it to that table.
   */
  void write(SparkSession spark, Path folder) throws IOException {
    String input = Objects.requireNonNullElse(layout.vectorColumn(), "features");
    String output = Columns.PROJECTED + (input.equalsIgnoreCase(Columns.PROJECTED) ? "_2" : "");
    Transformer named =
        stage.copy(
            new ParamMap()
                .put(stage.getParam("inputCol"), input)
                .put(stage.getParam("outputCol"), output));
    ((MLWritable) named).write().session(spark).save(folder.toString());
    Path file = new Path(folder, LAYOUT_FILE);
    try (OutputStream out =
        FileSystems.of(file, spark.sessionState().newHadoopConf()).create(file, false)) {
      out.write(layout.toJson().getBytes(StandardCharsets.UTF_8));
    }
  }

  /** How an input must be read for this model. */
  Layout expected() {
    return layout == null && stage instanceof CompressionModel<?> own
        ? Layout.ofWidth(Stages.inputsOf(own))
        : layout;
  }

  /** Refuses any other stage. */
  public Model<?> compression() {
    if (MethodStages.methodOf(stage).isEmpty()) {
      throw BadInputException.of(
          "--model holds a %s, which is no projection. Give a folder that --save-model wrote, or a pipeline's folder under stages/.",
          stage.getClass().getSimpleName());
    }
    return (Model<?>) stage;
  }

  /** The stage, set to read this column and to write the job's. */
  Transformer reading(String featuresCol, ParamSettings settings) {
    compression().set("inputCol", featuresCol);
    stage.set("outputCol", Columns.PROJECTED);
    if (stage instanceof FittedModel) {
      // The job accounts for every row, so the stage must drop none.
      stage.set("handleInvalid", "error");
    }
    settings.check(List.of(stage));
    return stage;
  }

  /** From a model's folder, or from an output that has its model with it. */
  public static SavedModel load(SparkSession spark, String given) {
    return StoredModel.read(
        spark,
        given,
        path ->
            new SavedModel(
                StageReader.loadAny(spark, path, Transformer.class), layout(spark, path)));
  }

  /** Null for a model that was saved through the API. */
  static Layout layout(SparkSession spark, String path) {
    Path file = new Path(path, LAYOUT_FILE);
    try (InputStream in = FileSystems.of(file, spark.sessionState().newHadoopConf()).open(file)) {
      return Layout.fromJson(new String(in.readAllBytes(), StandardCharsets.UTF_8));
    } catch (FileNotFoundException e) {
      return null;
    } catch (IOException e) {
      throw StageReader.damaged(path, "its " + LAYOUT_FILE + " cannot be read", e);
    }
  }
}
