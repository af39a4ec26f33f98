package lowdim.internal.io.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.storage.Replacement;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutputTest {
  private final SparkSession spark = LocalSpark.session();
  private final List<String> notices = new ArrayList<>();
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  /** An output that was checked, and is committed as soon as it is written. */
  private record Checked(Output output) {
    void write(Dataset<Row> rows, List<String> names) {
      write(rows, names, Optional.empty());
    }

    void write(Dataset<Row> rows, List<String> names, Optional<String> label) {
      try (Replacement results = new Replacement()) {
        output.write(results, rows, names, label);
        results.commit();
      }
    }
  }

  private Checked output(String path, boolean overwrite, String... inputs) {
    return new Checked(
        Output.check(
            new Footprint(spark, List.of(inputs), notices::add),
            path,
            new WriteOptions(null, overwrite, true)));
  }

  private Dataset<Row> result(int rows) {
    return spark.range(rows).selectExpr("id", "array(1.5D) AS projected");
  }

  private Dataset<Row> failingResult() {
    return spark
        .range(0, 4, 1, 2)
        .selectExpr("if(id < 3, id, raise_error('broken')) AS id", "array(1.5D) AS projected");
  }

  private Dataset<Row> labelled(List<String> labels, double[][] values) {
    List<Row> rows =
        IntStream.range(0, values.length)
            .mapToObj(i -> RowFactory.create(labels.get(i), Vectors.dense(values[i])))
            .toList();
    return spark.createDataFrame(
        rows,
        new StructType().add("label", "string").add(Columns.PROJECTED, SQLDataTypes.VectorType()));
  }

  private String content(String name) throws IOException {
    return Files.readString(folder.root().resolve(name));
  }

  private List<String> listing() throws IOException {
    try (Stream<Path> files = Files.list(folder.root())) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"o.csv", "o.csv.gz", "o.libsvm", "o.npy"})
  void oneFileReadsBackExactlyAndInOrder(String name) {
    Random random = new Random(name.hashCode());
    double[][] values = new double[40][];
    Arrays.setAll(
        values,
        i ->
            new double[] {
              random.nextGaussian() * Math.pow(10, random.nextInt(600) - 300),
              random.nextInt(3) - 1,
              0
            });
    output(folder.path(name), false)
        .write(labelled(Collections.nCopies(40, "-1"), values), List.of(), Optional.of("label"));
    assertThat(Read.of(folder.root().resolve(name)).vectors()).isDeepEqualTo(values);
  }

  @Test
  void csvHasAHeaderAndSpellsKeptColumns() throws IOException {
    Dataset<Row> rows =
        spark.sql(
            "SELECT '=1+1' AS p0, -3 AS n, DATE'1582-10-10' AS day, 1.50BD AS price, array('a') AS tags, array(0.5F, -2F) AS projected");
    output(folder.path("o.csv"), false).write(rows, List.of());
    assertThat(content("o.csv"))
        .isEqualTo(
            "p0_2,n,day,price,tags,p0,p1\n'=1+1,-3,1582-10-10,1.50,\"[\"\"a\"\"]\",0.5,-2\n");
  }

  @Test
  void onlyFormulasGetAnApostrophe() {
    for (String formula : List.of("=A1", "+A1", "-1+1", "@SUM(1)", "\t=1", " =1")) {
      assertThat(CsvText.cell(formula, true).replace("\"", "")).isEqualTo("'" + formula);
      assertThat(CsvText.cell(formula, false).replace("\"", "")).isEqualTo(formula);
    }
    for (String harmless : List.of("-1", "+1", "-2.5e-3", "-", "a=b", "007")) {
      assertThat(CsvText.cell(harmless, true)).isEqualTo(harmless);
    }
  }

  @Test
  void whatLibsvmCannotHoldGoesBesideIt() throws IOException {
    Dataset<Row> rows =
        labelled(List.of("red elm", "ash"), new double[][] {{0, 1.5, 0}, {2, 0, 3}});
    output(folder.path("o.libsvm"), false).write(rows, List.of(), Optional.of("label"));
    assertThat(content("o.libsvm")).isEqualTo("1 2:1.5 3:0\n0 1:2 3:3\n");
    assertThat(content("o.libsvm.kept.csv")).isEqualTo("label\nred elm\nash\n");
    assertThat(String.join("\n", notices))
        .contains("numbered from 0: ash, red elm", "o.libsvm.kept.csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"o.csv", "o"})
  void aFailedRunLeavesTheOldOutput(String name) throws IOException {
    DataFrameReader reader =
        spark.read().format(name.equals("o") ? "parquet" : "csv").option("header", true);
    output(folder.path(name), false).write(result(2), List.of());
    assertThat(Read.refusal(() -> output(folder.path(name), false))).contains("--overwrite");

    assertThatThrownBy(() -> output(folder.path(name), true).write(failingResult(), List.of()))
        .hasStackTraceContaining("broken");
    assertThat(reader.load(folder.path(name)).count()).isEqualTo(2);

    output(folder.path(name), true).write(result(3), List.of());
    assertThat(reader.load(folder.path(name)).count()).isEqualTo(3);
    assertThat(listing()).containsExactly(name);
  }

  @Test
  void inputsAndOtherPeoplesFoldersAreNeverReplaced() throws IOException {
    String input = folder.text("data/in.csv", "x\n1\n").toString();
    Files.createSymbolicLink(folder.root().resolve("link.csv"), Path.of(input));
    assertThat(Read.refusal(() -> output(folder.path("data/../data/in.csv"), true, input)))
        .contains("is the input");
    assertThat(Read.refusal(() -> output(folder.path("link.csv"), true, input)))
        .contains("is the input");
    assertThat(Read.refusal(() -> output(folder.path("data"), true, folder.path("data/*.csv"))))
        .contains("contains the input");
    assertThat(Read.refusal(() -> output(folder.path("data/o"), true, folder.path("data"))))
        .contains("lies in the input");
    assertThat(Read.refusal(() -> output(folder.path("data"), true))).contains("has no mark");
    assertThat(Read.refusal(() -> output(input + "/o", true))).contains("not a folder");
    assertThat(Read.refusal(() -> output(folder.path("o.xlsx"), true))).contains("--output-format");
    assertThat(
            Read.refusal(
                () ->
                    Output.check(
                        new Footprint(spark, List.of(), notices::add),
                        folder.path("o"),
                        new WriteOptions("nothing", false, true))))
        .contains("no data source 'nothing'");
  }

  @Test
  void anEarlierOutputIsNotReplacedOnceItHoldsOtherFiles() {
    Dataset<Row> rows = result(3);
    output(folder.path("o"), false).write(rows, List.of());
    output(folder.path("o"), true).write(rows, List.of());
    Path notes = folder.text("o/notes.txt", "mine");
    assertThat(Read.refusal(() -> output(folder.path("o"), true))).contains("(notes.txt)");
    assertThat(notes).hasContent("mine");
  }

  @Test
  void tablesAreReadAndReplacedSafely() {
    String schema = "io_" + Long.toHexString(System.nanoTime());
    spark.sql("CREATE DATABASE " + schema + " LOCATION '" + folder.path("db") + "'");
    String table = "table:" + schema + ".t";
    try {
      output(table, false).write(result(2), List.of());
      assertThat(Read.refusal(() -> output(table, false))).contains("--overwrite");
      assertThat(Read.refusal(() -> output(table, true, "table:spark_catalog." + schema + ".T")))
          .contains("is the input");
      assertThat(Read.refusal(() -> output(folder.path("db/t"), true, table)))
          .contains("is the input");
      assertThatThrownBy(() -> output(table, true).write(failingResult(), List.of()))
          .hasStackTraceContaining("broken");
      assertThat(spark.table(schema + ".t").count()).isEqualTo(2);

      output(table, true).write(result(3), List.of());
      assertThat(spark.table(schema + ".t").count()).isEqualTo(3);
      assertThat(spark.sql("SHOW TABLES IN " + schema).count()).isEqualTo(1);
    } finally {
      spark.sql("DROP DATABASE " + schema + " CASCADE");
    }
  }
}
