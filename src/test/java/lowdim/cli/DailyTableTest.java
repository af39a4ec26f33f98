package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.testing.Clusters;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A table of codes that gets rows every day, and is searched as retrieval does. */
@Tag("slow")
class DailyTableTest {
  @TempDir static Path folder;

  private static final double[][] ROWS = Clusters.rows(600, 16, 1);
  private static final double[][] QUERIES = Clusters.rows(20, 16, 2);

  /** An @ stands for the folder. */
  private static Cli run(String command) {
    return Cli.run((Object[]) command.replace("@", folder + "/").split(" "));
  }

  private static Dataset<Row> read(String output) {
    SparkSession spark = LocalSpark.session();
    return output.startsWith("table:")
        ? spark.table(output.substring(6))
        : spark
            .read()
            .format(output.endsWith(".orc") ? "orc" : "parquet")
            .load(output.replace("@", folder + "/"));
  }

  @BeforeAll
  static void write() throws IOException {
    Dataset<Row> rows =
        Clusters.table(ROWS, 1)
            .selectExpr(
                "id AS sku",
                "features",
                "int(id DIV 300) AS day",
                "concat('00', id % 3) AS shop",
                "concat('item ', id) AS title");
    rows.write().parquet(folder + "/all");
    for (int day = 0; day < 2; day++) {
      rows.where("day = " + day).write().parquet(folder + "/day" + day);
    }
    rows.selectExpr("sku", "IF(sku = 599, NULL, features) AS features", "day", "shop", "title")
        .write()
        .parquet(folder + "/broken");
    Files.write(
        folder.resolve("queries.csv"),
        Stream.concat(
                Stream.of("Asker;Shop;text;vector"),
                IntStream.range(0, QUERIES.length)
                    .mapToObj(
                        q ->
                            "q"
                                + q
                                + ";00"
                                + q % 4
                                + ";ask "
                                + q
                                + ";"
                                + Arrays.toString(QUERIES[q])))
            .toList());
  }

  @ParameterizedTest
  @CsvSource({
    "@daily, --bits 4",
    "table:daily_codes, --bits 4",
    "@small, --method randomized-pca --k 4",
    "@small.orc, --method subspace --k 4",
    "table:daily_rows, --k 4"
  })
  void daysAreAppendedByOneModelAndNoOther(String output, String size) {
    String to = " --output " + output + " --append";
    boolean codes = size.contains("bits");
    String model = codes ? output : "@model" + output.hashCode();
    run("project --input @day0 "
            + size
            + to
            + " --partition-by day"
            + (codes ? "" : " --save-model " + model))
        .succeeds();

    run("project --input @day1 --seed 2 " + size + to).refuses("another model", "--model");
    run("project --input @day1 --keep sku --model " + model + to).refuses("the same columns");
    run("project --input @day1 --partition-by shop --model " + model + to)
        .refuses("partitioned by", "day");
    run("project --input @broken --model " + model + to).refuses("null");
    assertThat(read(output).count()).isEqualTo(300);

    run("project --input @day1 --model " + model + to).succeeds();
    run("project --input @all --overwrite --output @whole --model " + model).succeeds();
    Function<String, List<Row>> content =
        name ->
            read(name)
                .selectExpr("sku", "day", "shop", "hash(projected)")
                .orderBy("sku")
                .collectAsList();
    assertThat(content.apply(output)).hasSize(600).isEqualTo(content.apply("@whole"));
    assertThat(read(output).inputFiles()).allMatch(file -> file.matches(".*/day=[01]/.*"));

    run("project --input @day0 --k 2 --overwrite --output " + output).succeeds();
    assertThat(read(output).count()).isEqualTo(300);
    if (output.startsWith("table:")) {
      LocalSpark.session().sql("DROP TABLE " + output.substring(6));
    }
  }

  @Test
  void aUsersOwnTableGetsRowsAndStaysTheirs() {
    LocalSpark.session()
        .sql("CREATE TABLE own_rows (projected ARRAY<FLOAT>, sku LONG) USING parquet");
    String flags = " --keep sku --k 4 --output-type float --output table:own_rows";
    run("project --append --input @day0" + flags).succeeds();
    run("project --append --input @day1" + flags).succeeds();

    run("project --append --seed 2 --input @day1" + flags).refuses("another model");
    run("project --overwrite --input @day1" + flags).refuses("no mark");
    assertThat(read("table:own_rows").select("sku").distinct().count()).isEqualTo(600);
    LocalSpark.session().sql("DROP TABLE own_rows");
  }

  @Test
  void whatCannotBeAppendedIsRefused() {
    read("@day0").selectExpr("sku", "features AS projected").write().parquet(folder + "/unknown");

    run("project --input @day0 --k 2 --append --output @unknown")
        .refuses("which model made its rows");
    run("project --input @day0 --bits 2 --append --output @unknown").refuses("another model");
    run("project --input @day0 --k 2 --append --output @one.csv").refuses("one file");
    run("project --input @day0 --k 2 --append --overwrite --output @both").refuses("Leave one out");
    run("project --input @day0 --k 2 --append --output @day0").refuses("is the input");
    run("neighbors --input @day0 --top 1 --partition-by shop --output @pairs0").refuses("--keep");
  }

  @Test
  void newRowsAreAppendedToTheirOwnReferenceTable() {
    String flags = " --id sku --within shop --radius 1.6 --only-kept --append --output @clean";
    run("dedup --input @day0" + flags).succeeds();
    run("dedup --input @day1 --reference @clean" + flags).succeeds();

    int[] groups =
        Clusters.greedy(
            IntStream.range(0, 600).boxed().toList(),
            (a, b) -> a % 3 == b % 3 && Clusters.distance(ROWS[a], ROWS[b]) <= 1.6);
    assertThat(
            read("@clean").orderBy("sku").collectAsList().stream()
                .map(row -> (int) row.<Long>getAs("sku").longValue())
                .toList())
        .hasSizeLessThan(580)
        .isEqualTo(IntStream.range(0, 600).filter(r -> groups[r] == r).boxed().toList());
    run("dedup --input @day0 --metric dot --radius 1 --output @never").refuses("dot is none");
  }

  @Test
  void spacesAroundAKeyInATextFileDoNotCountAndAnEmptyKeyIsNamed() throws IOException {
    String rows = "id,shop,a,b\n1,north,1.5,2\n2, north ,1.5,2\n3,south,1.5,2\n";
    Files.writeString(folder.resolve("padded.csv"), rows);
    Files.writeString(folder.resolve("gap.csv"), rows + "4, ,1.5,2\n");
    String flags = " --within shop --overwrite --output @keys";

    run("neighbors --top 1 --input @padded.csv" + flags).succeeds();
    assertThat(
            read("@keys")
                .selectExpr("concat(query, neighbor)")
                .as(Encoders.STRING())
                .collectAsList())
        .containsExactlyInAnyOrder("12", "21");
    run("dedup --radius 0 --only-kept --input @padded.csv" + flags).succeeds();
    assertThat(read("@keys").columns()).doesNotContain("within");
    assertThat(read("@keys").select("shop").as(Encoders.STRING()).collectAsList())
        .containsExactlyInAnyOrder("north", "south");
    for (String command : List.of("neighbors --top 1", "dedup --radius 0")) {
      run(command + " --input @gap.csv" + flags)
          .refuses("gap.csv: a row has no value in the column 'shop'");
    }
    run("evaluate --input @gap.csv --group shop --report @gaps").refuses("'shop' of --group");
  }

  @Test
  void storedCodesAreRerankedWithinAShopAndShowTheColumnsOfBothSides() {
    run("project --input @all --bits 4 --keep sku --partition-by shop --output @byShop").succeeds();
    String search =
        "neighbors --input @byShop --id sku --within shop --top 3 --rerank @all --candidates 40 --overwrite --output @found";

    assertThat(
            run(search + " --queries @queries.csv --query-id asker --keep text,title")
                .succeeds()
                .out())
        .contains("Wrote 45 pairs", "5 of the queries", "40 candidates");
    List<Row> expected = new ArrayList<>();
    for (int q = 0; q < QUERIES.length; q++) {
      int shop = q % 4;
      List<Integer> nearest = Clusters.nearest(QUERIES[q], ROWS, 3, r -> r % 3 == shop);
      for (int r : nearest) {
        expected.add(
            RowFactory.create(
                "q" + q,
                (long) r,
                nearest.indexOf(r) + 1,
                Clusters.distance(QUERIES[q], ROWS[r]),
                "ask " + q,
                "item " + r));
      }
    }
    assertThat(read("@found").columns())
        .containsExactly("query", "neighbor", "rank", "distance", "text", "neighbor_title");
    assertThat(read("@found").collectAsList()).containsExactlyInAnyOrderElementsOf(expected);

    assertThat(run(search + " --recall 0.99").succeeds().out()).contains("re-ranked");
    assertThat(
            read("@found").where("query = 7").orderBy("rank").collectAsList().stream()
                .map(row -> (int) row.getLong(1)))
        .containsExactlyElementsOf(Clusters.nearest(ROWS[7], ROWS, 3, r -> r != 7 && r % 3 == 1));
    run(search + " --keep colour").refuses("no column of any input");
    run(search.replace("@all", "@day0")).refuses("one row for each id");
    run("neighbors --input @byShop --top 3 --candidates 9 --output @never").refuses("--rerank");
    run("neighbors --input @all --top 3 --rerank @all --output @never").refuses("needs codes");
  }

  @Test
  void codesWithoutIdsAreMatchedByPosition() {
    run("project --input @all --bits 4 --metric dot --keep none --output @matrix.npy").succeeds();
    String search =
        "neighbors --input @matrix.npy --top 1 --queries @queries.csv --output @best --rerank ";
    run(search + "@day1").refuses("by position");
    run(search + "@all").succeeds();

    ToDoubleFunction<Integer> product =
        r -> IntStream.range(0, 16).mapToDouble(j -> QUERIES[3][j] * ROWS[r][j]).sum();
    int best =
        IntStream.range(0, 600).boxed().max(Comparator.comparingDouble(product)).orElseThrow();
    Row found = read("@best").where("query = 3").first();
    assertThat(found.getLong(1)).isEqualTo(best);
    assertThat(found.getDouble(3)).isCloseTo(-product.applyAsDouble(best), within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(strings = {"euclidean", "dot"})
  void evaluateJudgesCodesByWhatASearchWithRerankingFinds(String metric) throws IOException {
    Dataset<Row> test = Clusters.table(Clusters.rows(200, 16, 3), 1);
    test.write().mode("overwrite").parquet(folder + "/test");
    run("project --input @all --bits 1 --overwrite --output @coarse --metric " + metric).succeeds();
    run("evaluate --input @all --test @test --model @coarse --top 5 --candidates 12 --overwrite --report @report")
        .succeeds();
    for (String input :
        List.of(
            "@all --output @truth --metric " + metric,
            "@coarse --rerank @all --candidates 12 --output @reranked")) {
      run("neighbors --id sku --query-id id --queries @test --top 5 --overwrite --input " + input)
          .succeeds();
    }

    double recall =
        read("@truth")
                .select("query", "neighbor")
                .intersect(read("@reranked").select("query", "neighbor"))
                .count()
            / 1000.0;
    assertThat(recall).isBetween(0.3, 0.99);
    assertThat(DataFiles.results(folder.resolve("report")).at("/results/1/recallAt10").asDouble())
        .isCloseTo(recall, within(1e-9));
    assertThat(folder.resolve("report/report.html"))
        .content()
        .contains("Recall@5", "re-ranked 12 candidates");
  }

  @Test
  void aVerdictSaysWhatRerankingWouldAllowAndThatSizeThenHolds() throws IOException {
    Clusters.table(Clusters.rows(1500, 48, 4), 1).write().parquet(folder + "/wide");
    String command = "evaluate --input @wide --methods quantize --overwrite --report @advice";
    Matcher advice =
        Pattern.compile("With re-ranking, quantize with (\\d+) (bit|byte)")
            .matcher(run(command).succeeds().out());
    long alone =
        DataFiles.results(folder.resolve("advice")).at("/recommendation/bytesPerRow").asLong();

    assertThat(advice.find()).isTrue();
    run(command + " --candidates 100 --" + advice.group(2) + "s " + advice.group(1)).succeeds();
    JsonNode verdict = DataFiles.results(folder.resolve("advice")).get("recommendation");
    assertThat(verdict.get("verdict").asText()).isEqualTo("use");
    assertThat(verdict.get("bytesPerRow").asLong()).isLessThan(alone);
    run(command + " --candidates 5").refuses("--candidates must be at least --top");
  }
}
