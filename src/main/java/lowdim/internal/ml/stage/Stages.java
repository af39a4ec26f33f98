package lowdim.internal.ml.stage;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.api.FittedModel;
import lowdim.internal.core.export.Npz;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.serving.Chain;
import lowdim.internal.ml.serving.ExportFile;
import lowdim.internal.ml.spark.LazyBroadcast;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.Identifiable$;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Static helpers for stages: their uids and descriptions, fitting a nested stage, getting a model's
 * map or quantizer, exporting and releasing.
 */
public final class Stages {
  private static final int VALUE_CHARACTERS = 40;

  private Stages() {}

  public static String newUid(Class<?> stage) {
    return Identifiable$.MODULE$.randomUID(stage.getSimpleName());
  }

  /** The class, the uid and every Param that has a value. */
  public static String describe(Params stage) {
    return values(stage).entrySet().stream()
        .map(entry -> ", " + entry)
        .collect(
            Collectors.joining("", stage.getClass().getSimpleName() + ": uid=" + stage.uid(), ""));
  }

  /** Every Param that has a value, by name, with long values cut short. */
  public static Map<String, String> values(Params stage) {
    Map<String, String> values = new TreeMap<>();
    for (Param<?> param : stage.params()) {
      if (stage.isDefined(param)) {
        values.put(param.name(), value(stage, param));
      }
    }
    return values;
  }

  private static <T> String value(Params stage, Param<T> param) {
    if (stage.getOrDefault(param) instanceof Params nested) {
      return nested.getClass().getSimpleName();
    }
    String json = param.jsonEncode(stage.getOrDefault(param));
    return StringUtils.abbreviate(json.replace("\"", ""), VALUE_CHARACTERS);
  }

  /** For lowdim's own use of a projection: a copy with {@code blocks} set, if it has that Param. */
  public static Transformer inBlocks(Transformer model) {
    return model instanceof FittedModel && model.hasParam("blocks")
        ? model.copy(new ParamMap().put(model.getParam("blocks"), true))
        : model;
  }

  /** Fits a stage that another one holds on that column, whatever its own column Params say. */
  public static Transformer fitOn(Estimator<?> stage, Dataset<?> rows, String inputCol) {
    return stage.fit(
        rows,
        new ParamMap()
            .put(stage.getParam("inputCol"), inputCol)
            .put(stage.getParam("outputCol"), Columns.unused(rows.schema(), Columns.PROJECTED)));
  }

  public static int inputsOf(CompressionModel<?> model) {
    return model.inputs();
  }

  /** The map of a projection, on its way to the executors. */
  public static LazyBroadcast<RowMap> mapOf(ProjectionModel<?> model) {
    return model.fitted.forward();
  }

  /** That of one of lowdim's projections, or of MLlib's PCA. */
  public static MapSpec specOf(Transformer model) {
    return model instanceof PCAModel baseline
        ? new MapSpec.Product(
            null, Matrices.rows(baseline.pc().transpose().toArray(), baseline.getK()))
        : ((ProjectionModel<?>) model).fitted.spec();
  }

  /** The map of either. */
  public static RowMap anyMapOf(Transformer model) {
    return model instanceof ProjectionModel<?> own ? own.fitted.map() : specOf(model).build();
  }

  /** The same for two quantizers, or two projections, only if their outputs can be compared. */
  public static String idOf(Transformer model) {
    return model instanceof QuantizerModel<?> own
        ? quantizerOf(own).quantizer().id()
        : MapCodec.encode(specOf(model), anyMapOf(model)).digest();
  }

  public static Optional<Dataset<Row>> trainingRowsOf(ClassifierModel<?> model) {
    return model.trainingRows();
  }

  public static FittedQuantizer quantizerOf(QuantizerModel<?> model) {
    return model.fitted;
  }

  /** Writes a projection, a quantizer or a pipeline of them as one file. */
  public static void export(Transformer model, String path, boolean overwrite) {
    Npz arrays = new Chain(links(model).toList()).export(List.of());
    ExportFile.write(Storage.of(SparkSession.active()), arrays, path, overwrite);
  }

  private static Stream<Chain.Link> links(Transformer model) {
    if (model instanceof PipelineModel pipeline) {
      return Arrays.stream(pipeline.stages()).flatMap(Stages::links);
    }
    if (model instanceof ChoosingModel<?> chooser) {
      return links(chooser.applied());
    }
    if (model instanceof CompressionModel<?> own) {
      return Stream.of(own.link());
    }
    if (model instanceof PCAModel pca) {
      return Stream.of(
          new Chain.Link(pca.getInputCol(), pca.getOutputCol(), anyMapOf(pca), false, null));
    }
    throw Chain.unsuited(model.getClass().getName());
  }

  public static boolean writesFloats(Transformer model) {
    return model instanceof ProjectionModel<?> own
        && OutputType.of(own.getOutputType()) == OutputType.FLOATS;
  }

  /** Frees what lowdim's own models among these hold. */
  public static void release(Transformer... models) {
    for (Transformer model : models) {
      if (model instanceof FittedModel own) {
        own.release();
      }
    }
  }
}
