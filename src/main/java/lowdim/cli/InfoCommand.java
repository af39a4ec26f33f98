package lowdim.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import lowdim.api.FeatureSelection;
import lowdim.api.FittedProjection;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.compute.OpsChoice;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.job.SavedModel;
import lowdim.internal.ml.stage.Stages;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Transformer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Describes this installation, or a saved model. */
@Command(name = "info", description = "Show the versions and the kernel, or describe a model.")
final class InfoCommand extends JobCommand {
  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "A saved model to describe, or codes with their model.")
  private String model;

  @Override
  void run() {
    if (model == null) {
      describeInstallation();
    } else {
      describe(SavedModel.load(spark(), model));
    }
  }

  private void describeInstallation() {
    line("lowdim", Version.number());
    line("Spark", spark().version() + " on " + spark().sparkContext().master());
    line("Java", Runtime.version());
    line("heap", Runtime.getRuntime().maxMemory() / (1 << 20) + " MB");
    line("kernel", kernel());
    if (!spark().sparkContext().isLocal()) {
      JavaSparkContext context = JavaSparkContext.fromSparkContext(spark().sparkContext());
      line("executor kernel", context.parallelize(List.of(0), 1).map(unused -> kernel()).first());
    }
    line("arrays", ArrayUdf.route(spark()));
    line("methods", String.join(" ", Methods.names()));
  }

  private static String kernel() {
    OpsChoice choice = OpsChoice.ACTIVE;
    return choice.ops().name() + (choice.advice().isEmpty() ? "" : ". " + choice.advice());
  }

  private void describe(SavedModel saved) {
    Transformer stage = saved.stage();
    line("class", stage.getClass().getName());
    Map<String, Object> values = new TreeMap<>(Stages.values(stage));
    if (stage instanceof FittedProjection projection) {
      values.put("numFeatures", projection.getNumFeatures());
      values.put("k", projection.getK());
    }
    if (stage instanceof RandomQuantizerModel codes) {
      values.put("numFeatures", codes.numFeatures());
      values.put("bytesPerRow", codes.bytesPerRow());
      values.put("id", codes.id());
      values.put("codeVersion", Stages.quantizerOf(codes).spec().version());
      Optional.ofNullable(Stages.quantizerOf(codes).atFit())
          .ifPresent(
              it ->
                  values.put(
                      "recallAtFit",
                      Phrases.format("%.3f among %,d rows", it.recall(), it.rows())));
    }
    values.forEach(this::line);
    if (stage instanceof FeatureSelection subspace) {
      line("kept indices", Arrays.toString(subspace.selectedFeatures()));
      line("kept names", Arrays.toString(subspace.selectedNames()));
    }
  }

  private void line(String name, Object value) {
    console().result(String.format(Locale.ROOT, "%-16s %s", name, value));
  }
}
