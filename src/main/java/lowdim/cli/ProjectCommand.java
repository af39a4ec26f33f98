package lowdim.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.columns.Columns;
import lowdim.internal.io.Input;
import lowdim.internal.io.fs.Replacement;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.job.ProjectionSummary;
import lowdim.internal.job.SavedModel;
import lowdim.internal.stage.Stages;
import lowdim.internal.stage.SubspaceModel;
import lowdim.internal.stage.SubspaceParams;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Projects a file with a new or a saved model. */
@Command(name = "project", description = "Project a data set, and report the distortion.")
final class ProjectCommand extends JobCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "A file, a folder or table:NAME.")
  private String path;

  @Mixin private final OutputFlags outputFlags = new OutputFlags();
  @Mixin private final FitFlags fitFlags = new FitFlags();

  @Option(
      names = "--save-model",
      paramLabel = "DIR",
      description = "Save the model to this folder.")
  private String saveTo;

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "Use this saved model instead of a new one.")
  private String loadFrom;

  @Mixin private final InputFlags inputFlags = new InputFlags();

  @Override
  void run() {
    if (loadFrom == null) {
      fitFlags.check();
    } else {
      fitFlags.checkUnused();
    }
    Footprint job =
        new Footprint(spark(), Stream.of(path, loadFrom).filter(Objects::nonNull).toList());
    Output output = outputFlags.check(job, console()::notice);
    Destination modelFolder = saveTo == null ? null : modelFolder(job, output);
    SavedModel saved = loadFrom == null ? null : SavedModel.load(spark(), loadFrom);
    step("opening the input");
    Input input =
        Input.read(
            spark(),
            path,
            inputFlags.options(),
            saved == null ? null : saved.expected(),
            console()::notice);
    job.add(input);
    input.requireRows();
    step("fitting");
    Transformer model =
        saved == null
            ? fitFlags.fit(input)
            : saved.reading(input.featuresCol(), fitFlags.settings());
    try (Replacement results = new Replacement()) {
      step("measuring distortion");
      ProjectionSummary summary =
          new ProjectionSummary(model, model.transform(input.rows()), input.featuresCol());
      summary.warning().ifPresent(console()::warn);
      List<String> names = coordinateNames(model, input.layout());
      output.checkAgainst(input, names, summary.outputs());

      step("projecting");
      Dataset<Row> projected = model.transform(input.rowsInOrder(output.isOneFile()));
      output.write(
          results, projected.drop(Columns.named(input.featuresCol())), names, input.labelCol());
      results.afterwards(input::report);
      new RejectedRows(job, results, output.path(), outputFlags.overwrite()).save(input, "");
      if (modelFolder != null) {
        new SavedModel(model, input.layout()).save(spark(), results, modelFolder);
      }
      results.commit();

      console().notice("Wrote " + outputFlags.path() + ".");
      if (modelFolder != null) {
        console().notice("Saved the model to " + modelFolder + ".");
      }
      console().result(summary.text(input.count()));
    } finally {
      Stages.release(model);
    }
  }

  private Destination modelFolder(Footprint job, Output output) {
    Destination folder = Destination.folder(job, saveTo, outputFlags.overwrite());
    String model = folder.location() + "/";
    if (model.startsWith(output.path() + "/") || output.path().startsWith(model)) {
      throw new BadInputException("--save-model and --output overlap. Give them separate paths.");
    }
    return folder;
  }

  /** An unscaled subspace holds the user's own values, so it keeps their names. */
  private static List<String> coordinateNames(Transformer model, Layout layout) {
    boolean unscaled = model instanceof SubspaceParams params && !params.getRescale();
    return unscaled
            && !layout.featureNames().isEmpty()
            && model instanceof SubspaceModel<?> subspace
        ? Arrays.stream(subspace.selectedFeatures()).mapToObj(layout.featureNames()::get).toList()
        : List.of();
  }
}
