package lowdim.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.ml.columns.Columns;
import lowdim.testing.ChildJvm;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What only a fresh JVM can show. This one has the plain kernel and a heap of 1 GB. */
@Tag(ChildJvm.TAG)
class NewJvmTest {
  @TempDir static Path folder;
  private static String printed;

  @BeforeAll
  static void saveAndLoadElsewhere() throws IOException, InterruptedException {
    for (Specimen specimen : Specimen.ALL) {
      new Pipeline()
          .setStages(new PipelineStage[] {specimen.model()})
          .fit(Fixture.table())
          .save(folder.resolve(specimen.name).toString());
    }
    printed = ChildJvm.run(Child.class, "1g", folder.toString());
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("lowdim.contract.Specimen#every")
  void aSavedPipelineGivesTheSameBitsOnThePlainKernel(Specimen specimen) {
    assertThat(printed)
        .contains(
            "plain Java", specimen.name + "=" + Arrays.toString(Specimen.output(specimen.model())));
  }

  @ParameterizedTest
  @FieldSource("lowdim.contract.WideRows#METHODS")
  void sixteenMillionFeaturesProjectByTheFormulaAndTheModelIsSmall(String method)
      throws IOException {
    List<List<Double>> images =
        WideRows.ROWS.stream().map(row -> WideRows.image(method, row)).toList();
    assertThat(images).doesNotHaveDuplicates();
    assertThat(printed.lines().filter(line -> line.contains(method + " at full width")))
        .containsExactly(method + " at full width: " + images);
    try (Stream<Path> files = Files.walk(folder.resolve("wide-" + method))) {
      assertThat(files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum())
          .isBetween(1L, 100_000L);
    }
  }

  static final class Child {
    private Child() {}

    public static void main(String[] arguments) throws IOException {
      SparkSession spark = LocalSpark.session();
      System.out.println(VectorOps.active().name());
      for (Specimen specimen : Specimen.ALL) {
        PipelineModel model = PipelineModel.load(arguments[0] + "/" + specimen.name);
        System.out.println(specimen.name + "=" + Arrays.toString(Specimen.output(model)));
      }
      Dataset<Row> wide =
          Fixture.table(
              WideRows.ROWS,
              StructType.fromDDL("id int, label double").add("features", Columns.VECTOR),
              2);
      for (String method : WideRows.METHODS) {
        Estimator<?> stage = MethodStages.estimator(Methods.named(method));
        stage.set("k", WideRows.K);
        stage.set("seed", WideRows.SEED);
        Transformer model = stage.fit(wide);
        ((MLWritable) model).save(arguments[0] + "/wide-" + method);
        System.out.println(
            method + " at full width: " + Fixture.values(model.transform(wide), "projected"));
      }
      spark.stop();
    }
  }
}
