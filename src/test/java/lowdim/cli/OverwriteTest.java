package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What --overwrite may replace, and what it never may. */
class OverwriteTest {
  private final SparkSession spark = LocalSpark.session();
  @TempDir private Path folder;

  @BeforeEach
  void prepare() throws IOException {
    write("in.csv", "label,a,b,c\nash,1,2,3\nelm,4,5,7\n");
    write("bad.csv", "label,a,b,c\nash,1,2,3\nelm,4,,7\n");
    spark.sql("CREATE DATABASE safe LOCATION '" + folder.resolve("db") + "'");
  }

  @AfterEach
  void dropTables() {
    spark.sql("DROP DATABASE safe CASCADE");
    spark.catalog().dropTempView("outer_view");
  }

  private void write(String name, String content) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.writeString(folder.resolve(name), content);
  }

  /** An @ stands for the test's folder. */
  private Cli run(String command) {
    return Cli.run(
        Stream.of((command + " --overwrite").split(" "))
            .map(word -> word.replace("@", folder + "/"))
            .toArray());
  }

  private Cli project(String flags) {
    return run("project --k 2 " + flags);
  }

  private Map<Path, String> snapshot() throws IOException {
    Map<Path, String> files = new TreeMap<>();
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path file : all.filter(Files::isRegularFile).toList()) {
        files.put(file, Files.readString(file, StandardCharsets.ISO_8859_1));
      }
    }
    return files;
  }

  private void refusesAndChangesNothing(Supplier<Cli> command, String... parts) throws IOException {
    Map<Path, String> before = snapshot();
    command.get().refuses(parts);
    assertThat(snapshot()).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT projected FROM %s",
        "SELECT array(1D, (SELECT max(projected[0]) FROM %s)) AS v"
      })
  void nothingThatAViewReadsIsReplaced(String query) throws IOException {
    for (String output : List.of("table:safe.t", "@o")) {
      project("--input @in.csv --param outputType=array<double> --output " + output).succeeds();
      String source = output.equals("@o") ? "parquet.`" + folder.resolve("o") + "`" : "safe.t";
      spark.sql("CREATE OR REPLACE VIEW safe.inner_view AS " + query.formatted(source));
      spark.sql("SELECT * FROM safe.inner_view").createOrReplaceTempView("outer_view");

      refusesAndChangesNothing(
          () -> project("--input table:outer_view --output " + output), "input table:outer_view");
      spark.catalog().cacheTable("outer_view");
      refusesAndChangesNothing(
          () ->
              run(
                  "neighbors --top 1 --input @in.csv --queries table:outer_view --output "
                      + output),
          "input table:outer_view");
      spark.catalog().uncacheTable("outer_view");
    }
  }

  @Test
  void norIsAnythingThatACacheOrSubqueryMayHide() throws IOException {
    for (String name : List.of("a", "b", "c")) {
      project("--input @in.csv --param outputType=array<double> --output @" + name).succeeds();
    }
    spark.read().parquet(folder + "/a", folder + "/b").createOrReplaceTempView("outer_view");
    project("--input table:outer_view --output @c").succeeds();
    spark.catalog().cacheTable("outer_view");
    refusesAndChangesNothing(
        () -> project("--input table:outer_view --output @b"), "may read it", "uncache");
    project("--input table:outer_view --output @new").succeeds();

    spark.sql(
        "CREATE TABLE safe.parts (projected ARRAY<DOUBLE>, day INT) USING parquet PARTITIONED BY (day)");
    spark.sql("ALTER TABLE safe.parts ADD PARTITION (day = 1) LOCATION '" + folder + "/b'");
    spark.sql("CACHE TABLE safe.parts");
    refusesAndChangesNothing(
        () -> project("--input table:safe.parts --output @b"), "input table:safe.parts");
    Cli elsewhere = project("--input table:safe.parts --output @c");
    if (spark.version().startsWith("3.")) {
      elsewhere.refuses("may read it", "uncache");
    } else {
      elsewhere.succeeds();
    }
  }

  @Test
  void aFileThatTheUserNamesIsReplacedWhateverItHolds() throws IOException {
    write("o.csv", "patient,notes\n1,well\n");
    project("--input @in.csv --output @o.csv").succeeds();
    assertThat(folder.resolve("o.csv")).content().startsWith("label,p0,p1\n");

    write("z.npy.kept.csv", "mine\n");
    refusesAndChangesNothing(
        () -> project("--input @in.csv --output @z.npy"), "z.npy.kept.csv already exists");
  }

  @Test
  void aFileThatTheInputLinksToIsNotReplaced() throws IOException {
    project("--input @in.csv --output @o.csv").succeeds();
    Files.createSymbolicLink(
        Files.createDirectory(folder.resolve("links")).resolve("a.csv"), folder.resolve("o.csv"));
    refusesAndChangesNothing(() -> project("--input @links --output @o.csv"), "is the input");
    refusesAndChangesNothing(
        () ->
            project(
                "--input @links --format csv --read-option header=true --features p0,p1 --output @o.csv"),
        "is the input");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "metadata/notes.txt data/raw.csv",
        "part-1.csv data/raw.csv",
        "part-00000 _SUCCESS",
        "results.json",
        "metadata/part-00000 data/part-00000",
        "metadata/v1.metadata.json data/a.parquet"
      })
  void aFolderThatOnlyLooksLikeAnOutputIsKept(String names) throws IOException {
    for (String name : names.split(" ", -1)) {
      write("mine/" + name, "{\"class\":\"mine\"}");
    }
    refusesAndChangesNothing(() -> project("--input @in.csv --output @mine"), "has no mark");
    refusesAndChangesNothing(
        () -> project("--input @in.csv --output @o.csv --save-model @mine"), "has no mark");
    refusesAndChangesNothing(() -> run("evaluate --input @in.csv --report @mine"), "has no mark");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT array(1D) AS projected, 1 AS day",
        "SELECT 1 AS id, 1 AS group, true AS keep",
        "SELECT array(1D) AS projected, 1 AS day WHERE false"
      })
  void tablesAndFoldersThatUsersMadeAreKeptWhateverTheirColumns(String query) throws IOException {
    Dataset<Row> theirs = spark.sql(query);
    theirs.write().parquet(folder + "/theirs");
    theirs.write().partitionBy(theirs.columns()[1]).saveAsTable("safe.theirs");
    for (String output : List.of("@theirs", "table:safe.theirs")) {
      refusesAndChangesNothing(() -> project("--input @in.csv --output " + output), "has no mark");
    }
    Cli.run("project", "--k", 2, "--input", folder + "/in.csv", "--output", "table:safe.theirs")
        .refuses("not even --overwrite");
  }

  @Test
  void anOutputThatWasAddedToOrCopiedIsTheUsers() throws IOException {
    project("--input @in.csv --output @o").succeeds();
    project("--input @in.csv --output table:safe.t").succeeds();
    spark.table("safe.t").write().saveAsTable("safe.copy");
    spark.table("safe.t").write().mode("append").parquet(folder + "/o");
    // As another session would, behind this one's back.
    spark.table("safe.copy").write().mode("append").parquet(folder + "/db/t");

    refusesAndChangesNothing(
        () -> project("--input @in.csv --output @o"), "added or changed", "part-0");
    refusesAndChangesNothing(() -> project("--input @in.csv --output table:safe.t"), "was changed");
    refusesAndChangesNothing(
        () -> project("--input @in.csv --output table:safe.copy"), "has no mark");
  }

  @Test
  void aSessionThatCachedAnOutputReadsTheNewRows() throws IOException {
    write("more.csv", "label,a,b,c\nash,1,2,3\nelm,4,5,7\noak,1,1,1\n");
    for (String output : List.of("@o", "@o.csv", "table:safe.t")) {
      Supplier<Dataset<Row>> read =
          () ->
              switch (output) {
                case "@o" -> spark.read().parquet(folder + "/o");
                case "@o.csv" -> spark.read().option("header", true).csv(folder + "/o.csv");
                default -> spark.table("safe.t");
              };
      project("--input @in.csv --output " + output).succeeds();
      assertThat(read.get().cache().count()).isEqualTo(2);
      project("--input @more.csv --output " + output).succeeds();
      assertThat(read.get().count()).isEqualTo(3);
      read.get().unpersist();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "o",
        "o.orc",
        "o.jsonl",
        "o.csv",
        "o.csv.gz",
        "o.libsvm",
        "o.npy",
        "o.csv --method subspace --param rescale=false",
        "o --method pca --save-model @m",
        "o --save-model @m"
      })
  void everyKindOfOutputIsReplaced(String output) throws IOException {
    project("--input @bad.csv --on-invalid skip --output @" + output.replace("pca", "gaussian"))
        .succeeds();
    for (int again = 0; again < 2; again++) {
      assertThat(project("--input @in.csv --output @" + output).succeeds().out())
          .contains("Projected 2 rows");
    }
    assertThat(snapshot().keySet())
        .noneMatch(file -> file.toString().matches(".*(rejected|\\.old-|\\.lowdim-).*"));
  }

  @Test
  void pairsGroupsAndReportsAreReplacedWithTheirListsOfSkippedRows() throws IOException {
    for (String command :
        List.of(
            "neighbors --top 1 --output @p.csv",
            "neighbors --radius 0.1 --output @p",
            "evaluate --test @in.csv --classifiers none --methods gaussian --k 1 --report @r")) {
      run(command + " --input @bad.csv --on-invalid skip").succeeds();
      run(command + " --input @in.csv").succeeds();
    }
    run("dedup --radius 1 --input @in.csv --reference @bad.csv --on-invalid skip --output @g")
        .succeeds();
    assertThat(folder.resolve("g.reference.rejected.csv")).exists();
    run("dedup --radius 1 --input @in.csv --output @g").succeeds();
    assertThat(snapshot().keySet()).noneMatch(file -> file.toString().contains("rejected"));
  }

  @Test
  void aRunThatKeepsNoRowChangesNothing() throws IOException {
    write("worse.csv", "a,b\n1,\n,2\n");
    spark.sql("SELECT 1D AS a, 2D AS b").limit(0).write().parquet(folder + "/empty");
    project("--input @bad.csv --on-invalid skip --output @o.csv").succeeds();

    refusesAndChangesNothing(
        () -> project("--input @worse.csv --on-invalid skip --output @o.csv"),
        "none of its 2 rows",
        "line 2");
    refusesAndChangesNothing(() -> project("--input @empty --output @o.csv"), "no rows");
    refusesAndChangesNothing(
        () ->
            run(
                "neighbors --top 1 --features a,b --input @in.csv --queries @worse.csv --on-invalid skip --output @o.csv"),
        "none of its 2 rows");
    refusesAndChangesNothing(
        () -> run("evaluate --input @worse.csv --on-invalid skip --report @o.csv"),
        "none of its 2 rows");
  }

  @Test
  void sideFilesGoWithTheirOutput() throws IOException {
    write("plain.csv", "a,b\n1,2\n");
    project("--input @in.csv --output @s.npy").succeeds();
    assertThat(folder.resolve("s.npy.kept.csv")).exists();
    project("--input @plain.csv --output @s.npy").succeeds();
    assertThat(folder.resolve("s.npy.kept.csv")).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"safe.t", "spark_catalog.safe.t"})
  void aTablesListOfSkippedRowsGoesWithIt(String table) {
    for (int again = 0; again < 2; again++) {
      project("--input @bad.csv --on-invalid skip --output table:" + table).succeeds();
    }
    assertThat(spark.table("safe.t_rejected").first().<String>getAs("reason"))
        .contains("column 'b'");
    assertThat(spark.sql("SHOW TABLES IN safe").count()).isEqualTo(2);
    project("--input @in.csv --output table:" + table).succeeds();
    assertThat(spark.sql("SHOW TABLES IN safe").count()).isEqualTo(1);
  }
}
