package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.core.export.Npz;
import lowdim.neighbors.NearestNeighbors;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands on codes, against the stages. */
@Tag("slow")
class CodesCommandTest {
  private static final int WIDTH = 24;

  @TempDir static Path folder;
  private static Dataset<Row> rows;
  private static RandomQuantizerModel model;

  private static String at(String name) {
    return folder.resolve(name).toString();
  }

  /** An @ stands for the folder. */
  private static Cli run(String command) {
    return Cli.run((Object[]) command.replace("@", folder + "/").split(" ", -1));
  }

  private static Dataset<Row> read(String name) {
    return LocalSpark.session().read().parquet(at(name));
  }

  private static List<Row> codes(Dataset<Row> table) {
    return table.selectExpr("id", "hex(projected)").orderBy("id").collectAsList();
  }

  @BeforeAll
  static void write() {
    LocalSpark.session()
        .range(0, 300, 1, 1)
        .selectExpr(
            "id",
            "id % 2 AS label",
            "sin(id) AS score",
            "transform(sequence(1, 24), j -> float(sin(id * j * j) + id % 2)) AS embedding")
        .write()
        .parquet(at("rows"));
    rows = read("rows");
    model =
        new RandomQuantizer().setInputCol("embedding").setBytes(20).setMetric("cosine").fit(rows);
    assertThat(
            run("project --input @rows --method quantize --bytes 20 --metric cosine --output @codes --save-model @model --verbose")
                .succeeds()
                .out())
        .contains("300 rows of 24 features in 20 bytes each, from 96")
        .containsPattern("Recall@10 among 300 sampled rows is 0\\.[89]")
        .doesNotContain("Distortion");
  }

  @Test
  void decodedColAddsTheDecodedVectors() {
    run("project --input @rows --model @model --param decodedCol=near --output @decoded")
        .succeeds();

    Row first = read("decoded").first();
    assertThat(first.<Vector>getAs("near")).isEqualTo(model.decode(first.getAs("projected")));
    run("project --input @rows --bits 2 --param decodedCol=near --output @decoded.npy")
        .refuses("decodedCol", "Parquet");
  }

  @Test
  void everyOutputHoldsTheStagesCodesAndIsSearchedAsTheStageDoes() throws IOException {
    List<Row> expected =
        new NearestNeighbors()
            .setInputCol("embedding")
            .setQuantizer(model)
            .setNumNeighbors(3)
            .fit(model.transform(rows))
            .join(rows)
            .collectAsList();
    run("export --model @model --output @saved.npz").succeeds();
    for (String output : List.of("@direct", "@codes.npy", "table:stored_codes")) {
      for (int time = 0; time < 2; time++) {
        run("project --input @rows --model @model --overwrite --output " + output).succeeds();
      }
      run("export --overwrite --output @stored.npz --model " + output).succeeds();
      assertThat(folder.resolve("stored.npz")).hasSameBinaryContentAs(folder.resolve("saved.npz"));
      run("neighbors --queries @rows --top 3 --output @pairs --overwrite --input " + output)
          .succeeds();

      assertThat(read("pairs").orderBy("query", "rank").collectAsList())
          .as(output)
          .isEqualTo(expected);
    }
    byte[] matrix = Files.readAllBytes(folder.resolve("codes.npy"));
    assertThat(new String(matrix, StandardCharsets.ISO_8859_1)).contains("'|u1'", "(300, 20)");
    assertThat(matrix)
        .hasSize(128 + 300 * 20)
        .endsWith(model.transform(rows).where("id = 299").first().<byte[]>getAs("projected"));
    for (Dataset<Row> written :
        List.of(read("codes"), read("direct"), LocalSpark.session().table("stored_codes"))) {
      assertThat(codes(written)).isEqualTo(codes(model.transform(rows)));
      // The job's name for the vectors is its own.
      assertThat(written.schema().apply("projected"))
          .isEqualTo(
              model
                  .copy(ParamMap.empty())
                  .setInputCol("features")
                  .transformSchema(rows.withColumnRenamed("embedding", "features").schema())
                  .apply("projected"));
    }
    assertThat(RandomQuantizerModel.load(at("direct/_lowdim_model")).id()).isEqualTo(model.id());
    assertThat(folder.resolve("codes/_lowdim_model")).doesNotExist();

    // Other rows in the place of the codes take the model away.
    for (String output : List.of("@codes.npy", "table:stored_codes")) {
      run("project --input @rows --k 2 --overwrite --output " + output).succeeds();
    }
    assertThat(folder.resolve("codes.npy.lowdim_model")).doesNotExist();
    assertThat(LocalSpark.session().catalog().tableExists("stored_codes_lowdim_model")).isFalse();
    run("info --model table:stored_codes")
        .refuses("no table stored_codes_lowdim_model", "--save-model");
    LocalSpark.session().sql("DROP TABLE stored_codes");
  }

  @Test
  void aNewModelIsStoredWithItsCodesAndNeverInThePlaceOfAnothersFolder() throws IOException {
    assertThat(
            run("project --input @rows --bits 2 --param decodedCol=near --output @alone.orc")
                .succeeds()
                .err())
        .contains("Saved the model to " + at("alone.orc/_lowdim_model"));
    String id = RandomQuantizerModel.load(at("alone.orc/_lowdim_model")).id();
    assertThat(run("info --model @alone.orc").succeeds().out())
        .containsPattern("id +" + id)
        .containsPattern("recallAtFit +0\\.\\d+ among 38 rows");
    assertThat(run("neighbors --input @alone.orc --top 1 --output @estimated").succeeds().out())
        .contains("estimates");
    assertThat(
            run("neighbors --input @alone.orc --features near --top 1 --output @true")
                .succeeds()
                .out())
        .doesNotContain("estimates");

    Path mine =
        Files.createDirectories(folder.resolve("taken.npy.lowdim_model")).resolve("notes.txt");
    Files.writeString(mine, "mine");
    run("project --input @rows --bits 2 --output @taken.npy --overwrite")
        .refuses("taken.npy.lowdim_model", "no mark");
    run("project --input @rows --k 2 --output @taken.npy --overwrite").succeeds();
    assertThat(mine).hasContent("mine");
  }

  @Test
  void aSavedModelIsJudgedOnNewRowsAndSaysWhenTheySuitItBadly() {
    String noise =
        "SELECT id, transform(sequence(1, 24), j -> float(hash(id, j) / 2e9 + %d)) AS embedding FROM range(%s)";
    Map.of(
            "old",
            noise.formatted(0, "0, 500"),
            "new0",
            noise.formatted(0, "1000, 2000"),
            "new100",
            noise.formatted(100, "1000, 2000"))
        .forEach((name, query) -> LocalSpark.session().sql(query).write().parquet(at(name)));
    run("project --input @old --bits 6 --output @six").succeeds();

    assertThat(run("project --input @new0 --model @six --output @like").succeeds().err())
        .doesNotContain("worse");
    assertThat(run("project --input @new100 --model @six --output @unlike").succeeds().err())
        .contains("suit the model much worse", "at the fit");
    assertThat(run("evaluate --input @new0 --model @six").succeeds().out())
        .contains("Use quantize with 6 bits", "--model " + at("six"))
        .doesNotContain("gaussian", "was fitted on");
    assertThat(run("evaluate --input @new100 --model @six").succeeds().out())
        .contains("Nothing tried is enough", "Leave out --model");
    assertThat(run("evaluate --input @old --model @six").succeeds().out())
        .contains("was fitted on about 100% of the test rows");
  }

  @Test
  void bitsAfterAnotherMethodQuantizeItsOutputAndTheModelProjectsQueries() {
    for (int time = 0; time < 2; time++) {
      run("project --input @rows --method randomized-pca --k 20 --bits 8 --output @both --save-model @chain --overwrite")
          .succeeds();
    }
    run("neighbors --input @both --model @chain --queries @rows --id id --top 1 --output @self")
        .succeeds();

    assertThat(read("both").selectExpr("length(projected)").distinct().collectAsList())
        .containsExactly(RowFactory.create(28));
    assertThat(read("self").where("query = neighbor").count()).isEqualTo(300);
    assertThat(run("info --model @chain").succeeds().out()).containsPattern("bytesPerRow +28");
  }

  @Test
  void neighborsTakesCodesAsAShortlistOrAmongThemselves() {
    assertThat(
            run("neighbors --input @rows --top 2 --bits 1 --candidates 299 --output @short")
                .succeeds()
                .out())
        .contains("Recall@2 is 1.000");
    assertThat(
            run("neighbors --input @codes --model @model --id id --top 2 --output @own")
                .succeeds()
                .out())
        .contains("600 pairs", "cosine estimates");
  }

  @Test
  void evaluateGivesEveryResultItsBytesAndPrintsACommandOfThatSize() throws IOException {
    Cli cli =
        run("evaluate --input @rows --methods gaussian,quantize --k 8 --bits 1,8 --bytes 14 --metric cosine --target-recall 0.9 --folds 2 --report @report")
            .succeeds();
    JsonNode json = new ObjectMapper().readTree(folder.resolve("report/results.json").toFile());
    JsonNode results = json.path("results");

    assertThat(results)
        .extracting(it -> it.path("bytesPerRow").asInt())
        .containsExactly(4 * WIDTH, 32, 3 + 8, WIDTH + 8, 14);
    assertThat(results.get(3).path("recallAt10").asDouble())
        .isGreaterThan(0.97)
        .isGreaterThan(results.get(2).path("recallAt10").asDouble() + 0.1);
    assertThat(results.get(3).path("svmAccuracy").asDouble())
        .isCloseTo(results.get(0).path("svmAccuracy").asDouble(), within(0.02));
    assertThat(cli.out()).contains("quantize, 8 bits", "quantize, 14 bytes");
    String command = json.at("/recommendation/command").asText();
    assertThat(command).contains("--method quantize", "metric=cosine").doesNotContain("--k");
    run(command.substring(command.indexOf("project ")).replace("projected.parquet", "@advised"))
        .succeeds();
    assertThat(read("advised").first().<byte[]>getAs("projected"))
        .hasSize(json.at("/recommendation/bytesPerRow").asInt());
  }

  @Test
  void anotherModelsCodesAreRefusedInEveryFormat() {
    run("project --input @rows --bytes 20 --seed 2 --output @other.npy --save-model @other")
        .succeeds();

    run("neighbors --input @codes --model @other --top 1 --output @x").refuses("another model");
    run("neighbors --input @other.npy --model @model --top 1 --output @x")
        .refuses("other.npy: the row", "no code of this model");
    run("neighbors --input @other.npy --top 1 --output @x").refuses("holds codes", "--model");
    run("neighbors --input @other.npy --model @other --id id --top 1 --output @x")
        .refuses("--id 'id'");
  }

  @Test
  void aMatrixOfBytesThatIsNoCodesIsNotSearched() throws IOException {
    // This grey is also the first byte of a float near 1.
    byte[] grey = new byte[42];
    Arrays.fill(grey, (byte) 0x3F);
    byte[] image = ArrayUtils.addAll(Npz.header("|u1", 2, 21), grey);
    Files.write(folder.resolve("images.npy"), image);

    run("neighbors --input @images.npy --model @model --top 1 --output @x")
        .refuses("length 21", "20 bytes");
    run("project --input @images.npy --k 2 --output @grey").succeeds();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "project --input @rows --method quantize --k 4 --output @x | takes no --k",
        "project --input @rows --bits 9 --output @x | from 1 to 8",
        "project --input @rows --bytes 8 --output @x | above 8",
        "project --input @rows --bits 1 --bytes 20 --output @x | Leave one out",
        "project --input @rows --method gaussian --bits 1 --output @x | Give either --k",
        "project --input @rows --bits 1 --output @x.csv | Codes are binary",
        "project --input @rows --bits 1 --output-type float --output @x | no --output-type",
        "project --input @rows --k 2 --metric cosine --output @x | add --bits",
        "project --input @rows --method quantize --param bits=2 --output @x | Use --bits",
        "project --input @rows --model @model --bits 2 --output @x | --model fixes",
        "project --input @codes --k 1 --output @x | holds codes",
        "neighbors --input @codes --top 1 --output @x | neighbors --model",
        "neighbors --input @rows --model @model --top 1 --output @x | no binary column",
        "neighbors --input @codes --model @model --radius 1 --output @x | takes --top",
        "neighbors --input @codes --model @model --top 1 --candidates 9 --output @x | as they are",
        "neighbors --input @codes --model @model --top 1 --metric euclidean --output @x | metric is cosine",
        "neighbors --input @codes --model @model --top 1 --output @model --overwrite | model",
        "neighbors --input @rows --top 1 --metric cosine --param metric=euclidean --output @x | Leave one out",
        "evaluate --input @rows --methods quantize --k 4 | takes no --k",
        "evaluate --input @rows --model @model --bits 2 | judged as it is",
        "evaluate --input @rows --model @model --metric euclidean | metric is cosine",
        "evaluate --input @rows --bits 1 --ensemble 2 | does not take codes"
      })
  void flagsThatDoNotFitAreRefused(String command, String message) {
    run(command).refuses(message);
  }
}
