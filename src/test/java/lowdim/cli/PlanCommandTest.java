package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import lowdim.bounds.Bound;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.evaluation.recipe.MethodStages;
import lowdim.internal.evaluation.scoring.Distortion;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import lowdim.testing.RealData;
import org.apache.spark.ml.Estimator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class PlanCommandTest {
  @Test
  void numbersAreAnsweredWithoutSpark(@TempDir Path folder) throws Exception {
    // In a JVM of its own, where starting Spark with this master would fail.
    Path out = folder.resolve("out.json");
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
    command.addAll(
        List.of(
            "plan --rows 1000 --dimensions 10000 --epsilon 0.1 --json --master none".split(" ")));
    assertThat(new ProcessBuilder(command).redirectOutput(out.toFile()).start().waitFor()).isZero();
    assertThat(json(Files.readString(out)).get("k"))
        .isEqualTo(
            json(
                "{\"classic\": 5920, \"gaussian\": 5806, \"orthonormal\": 3625, \"subgaussian\": 7205, \"dotProduct\": 9032}"));
  }

  @Test
  void aRegularityAddsTheSubspaceBounds() {
    assertThat(plan("--rows 100 --dimensions 2500 --regularity 3.5 --epsilon 0.5").succeeds().out())
        .containsPattern("hoeffding .* 300 +240.0 kB")
        .containsPattern("serfling .* 268 ")
        .contains("with probability 0.95");
  }

  @Test
  void dotProductsAndHingeRiskHaveTheirFormulas() throws IOException {
    JsonNode ks =
        json(plan("--rows 100 --dimensions 2500 --point-regularity 2 --margin 0.2 --epsilon 0.5 --json")
                .succeeds()
                .out())
            .get("k");

    double m = 2 * 4 * Math.log(100 * 100 / 0.05) / 0.25;
    assertThat(ks.get("subspaceDotProduct").asDouble()).isEqualTo(Math.ceil(m * 2501 / (2500 + m)));
    assertThat(ks.get("hingeRisk").asDouble())
        .isEqualTo(Math.ceil(2 * Math.log(40) / (0.1 - Math.log(1.1))));
    plan("--rows 10 --point-regularity 2 --epsilon 0.1").refuses("--dimensions");
    plan("--input x --margin 2 --epsilon 0.1").refuses("margin", "at most 1");
  }

  @Test
  void theCheckThatItsWarningPrintsRunsAtThePromisedSize(@TempDir Path folder) throws IOException {
    Path input = DataFiles.clusters(folder.resolve("in.csv"), 60, 100, 1, "a", "b");
    JsonNode advice =
        json(plan("--input " + input + " --label kind --epsilon 0.6 --json").succeeds().out())
            .get("recommendation");

    assertThat(advice.get("warning").asText()).contains("margin");
    Cli.run(
            (Object[])
                (advice.get("check").asText().substring("lowdim ".length())
                        + " --report "
                        + folder
                        + "/r")
                    .split(" "))
        .succeeds();
    assertThat(DataFiles.results(folder.resolve("r")).at("/results/1/bytesPerRow"))
        .isEqualTo(advice.get("bytesPerRow"));
  }

  @Test
  void aKAboveDComesWithTheEpsilonThatWorks() {
    assertThat(plan("--rows 60000 --dimensions 784 --epsilon 0.2").succeeds().out())
        .contains("not below the 784 features", "An epsilon of 0.368");
    assertThat(Bound.gaussian().k(60_000, 0.368)).isLessThan(784);
  }

  @Test
  void badUsageIsExplained() {
    plan("--epsilon 0.1").refuses("--rows", "--input");
    plan("--rows 10 --input x --epsilon 0.1").refuses("either");
    plan("--rows 10").refuses("--epsilon");
    plan("--input x --epsilon 2").refuses("epsilon", "below 1");
    plan("--rows 1 --epsilon 0.1").refuses("at least 2");
    plan("--rows 10 --dimensions 0 --epsilon 0.1").refuses("dimensions");
    plan("--rows 10 --label y --epsilon 0.1").refuses("--label goes with --input");
    plan("--input x --dimensions 5 --epsilon 0.1").refuses("--dimensions");
  }

  @Test
  void theCounterexampleIsFlaggedAndTheLastLineRuns(@TempDir Path folder) throws IOException {
    String ones = ",1".repeat(199);
    Path input = Files.writeString(folder.resolve("two.csv"), "1" + ones + "\n-1" + ones + "\n");
    String out =
        Cli.run("plan", "--input", input, "--no-header", "--epsilon", 0.5).succeeds().out();
    assertThat(out)
        .containsPattern("c of points +1.0 ")
        .containsPattern("c of differences +200.0 ")
        .containsPattern("subspace +200 .*unsuitable");
    String last = out.strip().substring(out.strip().lastIndexOf('\n')).strip();
    assertThat(last).startsWith("lowdim project ");
    String flags = last.substring("lowdim ".length()).replace("projected.parquet", folder + "/out");
    assertThat(Cli.run((Object[]) flags.split(" ")).succeeds().out()).contains("Projected 2 rows");
  }

  @ParameterizedTest
  @EnabledIfEnvironmentVariable(named = "LOWDIM_DATA", matches = ".+")
  @CsvSource({
    "fashion-mnist/t10k-images-idx3-ubyte.gz, ''",
    "basehock.libsvm.gz, subspace stratified very-sparse",
    "arcene.csv.gz, subspace"
  })
  void onRealDataTheRecommendedStageKeepsMostPairs(String name, String unsuitable)
      throws IOException {
    String path = RealData.path(name).toString();
    JsonNode plan =
        json(Cli.run("plan", "--input", path, "--epsilon", 0.4, "--json").succeeds().out());
    List<String> flagged = new ArrayList<>();
    for (JsonNode method : plan.get("methods")) {
      if (method.hasNonNull("warning")) {
        flagged.add(method.get("method").asText());
      }
    }
    assertThat(String.join(" ", flagged)).isEqualTo(unsuitable);
    int k = plan.at("/recommendation/k").asInt();
    assertThat(k).isLessThan(plan.at("/k/gaussian").asInt() / 4);

    Estimator<?> stage =
        MethodStages.estimator(Methods.named(plan.at("/recommendation/method").asText()));
    stage.set("k", k);
    Dataset<Row> rows =
        Input.read(LocalSpark.session(), path, new ReadOptions(), notice -> {}).rows();
    Distortion distortion =
        Distortion.measure(stage.fit(rows).transform(rows), "features", "projected", 2)
            .orElseThrow();
    // If 95% of the pairs are within the limits, each tail has at most 5%: about twice its share.
    assertThat(distortion.quantile(0.05)).isGreaterThan(Math.sqrt(1 - 0.4));
    assertThat(distortion.quantile(0.95)).isLessThan(Math.sqrt(1 + 0.4));
  }

  private static Cli plan(String flags) {
    return Cli.run((Object[]) ("plan " + flags).split(" "));
  }

  private static JsonNode json(String text) throws IOException {
    return new ObjectMapper().readTree(text);
  }
}
