package lowdim.internal.job;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.io.Input;
import lowdim.internal.io.direct.DirectProjection;
import lowdim.internal.io.direct.DirectRows;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.Output;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.output.StoredModel;
import lowdim.internal.io.parquet.NoDictionary;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.table.SparkSource;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.stage.DecodedParams;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.stage.SubspaceModel;
import lowdim.internal.ml.stage.SubspaceParams;
import lowdim.internal.ml.storage.Replacement;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Projects an input with a new or a saved model.
 *
 * @param fit the model to fit. With a saved model, only the Param settings in it are used
 * @param type that of the projected column, or null for the model's own
 * @param loadFrom the folder of a saved model, or null to fit one
 * @param saveTo the folder to save the model to. If it is null, only a quantizer is saved, with its
 *     codes
 */
public record ProjectJob(
    InputSpec from, OutputSpec to, FitSpec fit, OutputType type, String loadFrom, String saveTo) {
  public void run(JobContext context) {
    // The model may be the one that is stored with the output, which an append leaves as it is.
    Footprint job =
        context.footprint(
            Stream.of(from.path(), to.options().append() ? null : loadFrom)
                .filter(Objects::nonNull)
                .toList());
    if (saveTo != null) {
      job.repair(List.of(to.path(), saveTo));
    }
    Output output = to.check(job);
    Destination modelFolder = saveTo == null ? null : modelFolder(job, output);
    SavedModel saved = loadFrom == null ? null : SavedModel.load(context.spark(), loadFrom);
    if (saved != null && saved.layout() != null) {
      output.numberFirst(saved.layout().classes());
    }
    boolean makesCodes =
        saved == null ? fit.codes() != null : saved.stage() instanceof QuantizerModel;
    if (makesCodes) {
      if (type != null || fit.settings().has("outputType")) {
        throw new BadInputException(
            "Codes are always binary, so they take no --output-type. Leave it out.");
      }
      output.requireRoomForCodes();
    }

    StoredModel stored =
        makesCodes && saveTo == null && !output.keepsItsModel(context.spark())
            ? output.withModel()
            : null;
    context.step("opening the input");
    Input input = from.open(context, saved == null ? null : saved.expected());
    Input.requireFlagsUsed(input);
    job.add(input);
    if (makesCodes) {
      input.seeMore();
    }
    if (saved == null) {
      input.requireRows();
    } else {
      input.requireValidRows();
    }
    context.step("fitting");
    Transformer model =
        saved == null ? fit.fit(input) : saved.reading(input.featuresCol(), fit.settings());
    if (type != null && model instanceof ProjectionModel<?> own) {
      own.setOutputType(type.label());
    }
    try (Replacement results = new Replacement()) {
      output.madeBy(
          Stages.idOf(model),
          model instanceof QuantizerModel<?> own
              ? Stages.quantizerOf(own).quantizer().layout()
              : null);
      if (decodes(model) && output.isOneFile()) {
        throw new BadInputException(
            "This format holds one vector a row, and decodedCol adds a second. Write Parquet or a table, or pass --param decodedCol= to leave it out.");
      }
      Optional<String> obstacle =
          decodes(model)
              ? Optional.of("decodedCol is set")
              : DirectProjection.obstacle(context.spark(), input, model, output);
      context.detail(
          obstacle
              .map(
                  reason ->
                      "Taking the ordinary path, through Spark's rows, because "
                          + reason
                          + "."
                          + (input.sparkSource().filter(SparkSource::readsPages).isPresent()
                              ? " The vectors are still read directly."
                              : ""))
              .orElse("Taking the direct path, from Parquet pages to Parquet pages."));
      DirectProjection direct =
          obstacle.isPresent() ? null : new DirectProjection(context.spark(), input, model);
      context.step("looking at the first rows");
      Summary summary = Summary.of(model, input, direct);
      summary.warning().ifPresent(context.console()::warn);
      if (input.isSinglePrecision()
          && !makesCodes
          && type == null
          && !fit.settings().has("outputType")
          && !Stages.writesFloats(model)) {
        context
            .console()
            .notice(
                "The input has floats, but the output gets doubles. --output-type float halves its size and is faster.");
      }
      List<String> names = coordinateNames(model, input.layout());
      if (stored != null) {
        stored.set(folder -> new SavedModel(model, input.layout()).write(context.spark(), folder));
      }
      context.step("projecting");
      if (direct == null) {
        Dataset<Row> projected = typed(model, project(input, model, output.isOneFile()));
        Runnable write = () -> output.write(results, projected, names, input.labelCol());
        if (summary.repeatsValues()) {
          write.run();
        } else {
          NoDictionary.during(context.spark(), write);
        }
      } else {
        direct.write(results, output);
      }
      results.afterwards(input::report);
      new RejectedRows(job, results, output.path(), to.overwrite()).save(input, "");
      if (modelFolder != null) {
        SavedModel whole = new SavedModel(model, input.layout().withClasses(output.classes()));
        modelFolder.write(results, draft -> whole.write(context.spark(), new Path(draft.path())));
      }
      results.commit();
      context
          .console()
          .notice((to.options().append() ? "Appended to " : "Wrote ") + to.path() + ".");
      Stream.of(modelFolder, stored)
          .filter(Objects::nonNull)
          .forEach(place -> context.console().notice("Saved the model to " + place + "."));
      context.console().result(summary.text(input.count(), input.seen()));
      if (saved != null && model instanceof QuantizerModel<?> codes) {
        Stages.quantizerOf(codes).warning(input.seen()).ifPresent(context.console()::warn);
      }
    } finally {
      Stages.release(model);
    }
  }

  private static boolean decodes(Transformer model) {
    return model instanceof DecodedParams<?> codes && !codes.getDecodedCol().isEmpty();
  }

  private static Dataset<Row> project(Input input, Transformer model, boolean inOrderAtAnyCost) {
    Optional<Dataset<Row>> direct =
        decodes(model) ? Optional.empty() : DirectRows.projected(input, model, inOrderAtAnyCost);
    return direct.orElseGet(
        () ->
            Stages.inBlocks(model)
                .transform(input.rowsInOrder(inOrderAtAnyCost))
                .drop(Columns.named(input.featuresCol())));
  }

  private Dataset<Row> typed(Transformer model, Dataset<Row> projected) {
    // MLlib's stages give only vectors.
    return type == null || model instanceof ProjectionModel
        ? projected
        : type.convert(projected, Columns.PROJECTED);
  }

  private Destination modelFolder(Footprint job, Output output) {
    Destination folder = new Destination(job, saveTo, to.overwrite());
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
