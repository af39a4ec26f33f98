package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every format that has columns finds the same features among them. */
class ColumnRuleTest {
  private static final String SIDE = "5 AS score, 12 AS tokens, ";
  private static final String LIST = "array(0.5D, -1D, 0D, 2D, 0.25D, 3D)";
  private static final String TEXT = "'[0.5, -1, 0, 2, 0.25, 3]'";
  private static final String VECTOR = "[0.5, -1.0, 0.0, 2.0, 0.25, 3.0]";

  /** The floats of the list, as NumPy's tobytes() gives them. */
  private static final String BYTES = "X'0000003F000080BF00000000000000400000803E00004040'";

  private final SparkSession spark = LocalSpark.session();
  private final List<String> notices = new ArrayList<>();
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @AfterEach
  void dropView() {
    spark.catalog().dropTempView("column_rule");
  }

  private Input read(String path, ReadOptions options) {
    return Input.read(spark, path, options, notices::add);
  }

  /** The same rows in each format that has columns. */
  private List<String> inputs(String columns, boolean alsoCsv) {
    Dataset<Row> rows = spark.sql("SELECT " + columns + " FROM VALUES (1), (2)").coalesce(1);
    rows.createOrReplaceTempView("column_rule");
    rows.write().parquet(folder.path("parquet"));
    List<String> inputs = new ArrayList<>(List.of(folder.path("parquet"), "table:column_rule"));
    inputs.add(folder.text("a.jsonl", String.join("\n", rows.toJSON().collectAsList())).toString());
    if (alsoCsv) {
      String row =
          IntStream.range(0, rows.columns().length)
              .mapToObj(rows.first()::get)
              .map(cell -> '"' + cell.toString().replace("\"", "\"\"") + '"')
              .collect(Collectors.joining(",", "\n", ""));
      inputs.add(folder.text("a.csv", String.join(",", rows.columns()) + row + row).toString());
    }
    return inputs;
  }

  private static String vector(Row row) {
    return Arrays.toString(Read.vectors(List.of(row))[0]);
  }

  static Stream<Arguments> vectors() {
    return Stream.of(
        Arguments.of("'{1:0.5,2:-1,4:2,5:0.25,6:3}/6' AS e", "e", true),
        Arguments.of("'[\"0.5\", \"-1\", \"0\", \"2\", \"0.25\", \"3\"]' AS e", "e", true),
        Arguments.of("array('0.5', '-1', '0', '2', '0.25', '3') AS e", "e", false),
        Arguments.of("array(" + LIST + ") AS e", "e", false),
        Arguments.of(
            "named_struct('body', named_struct('v', " + TEXT + ")) AS doc", "doc.body.v", false),
        Arguments.of("map('v', " + LIST + ") AS extras", "extras.v", false),
        Arguments.of("named_struct('type', 1, 'values', " + LIST + ") AS e", "e", false),
        Arguments.of("'[3, 9]' AS span, " + LIST + " AS e", "e", false),
        Arguments.of("1.5D AS a, 2.5D AS b, " + LIST + " AS embedding", "embedding", false));
  }

  @ParameterizedTest
  @MethodSource
  void vectors(String columns, String name, boolean alsoCsv) {
    for (String path : inputs(SIDE + columns, alsoCsv)) {
      Input input = read(path, new ReadOptions());

      assertThat(input.layout().vectorColumn()).as(path).isEqualTo(name);
      Row row = input.rows().first();
      assertThat(vector(row)).as(path).isEqualTo(VECTOR);
      assertThat(row.toString()).as("what is kept has no copy").containsOnlyOnce("0.25");
      assertThat(input.keptCols())
          .as(path)
          .startsWith("score", "tokens")
          .doesNotContain("doc", "e");
    }
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        Arguments.of(
            LIST + " AS a, named_struct('v', " + TEXT + ") AS b",
            "column 'a' (6 values), or the vectors in column 'b.v'",
            false),
        Arguments.of(
            "named_struct('span', array(3, 9)) AS meta, " + LIST + " AS e",
            "column 'e' (6 values), or the vectors in column 'meta.span'",
            false),
        Arguments.of(
            "0.5D AS z, array(255, 0, 9) AS rgb",
            "column 'rgb' (3 values), or the numeric columns score, tokens, z.",
            false),
        Arguments.of(
            "1 AS a, 2 AS b, 3 AS c, 4 AS d, 5 AS f, '[1, 2, 30, 40]' AS bbox",
            "column 'bbox' (4 values), or the numeric columns score, tokens, a,",
            true),
        Arguments.of(
            "array(1, 2, 30, 40) AS bbox, " + TEXT + " AS ada",
            "column 'bbox' (4 values), or the vectors in column 'ada'",
            false),
        Arguments.of("array(1, 2) AS box, " + BYTES + " AS e", "'e' holds bytes or base64", false),
        Arguments.of("base64(" + BYTES + ") AS e", "'e' holds bytes or base64", true),
        Arguments.of(
            "named_struct('indices', array(1, 5), 'values', array(0.5, 2)) AS e",
            "'e' holds entries by key",
            false),
        Arguments.of(
            "'SparseVector(9, {0: 1.0, 7: 2.0})' AS embedding",
            "'embedding' looks like vectors",
            true),
        Arguments.of(
            "transform(" + LIST + ", x -> named_struct('N', string(x))) AS e",
            "each number in an object",
            false),
        Arguments.of("'[True, False, True, True, False]' AS e", "'e' looks like vectors", true),
        Arguments.of(
            "named_struct('age', 3.5D, 'height', 2.5D) AS features", "'features.*'", false),
        Arguments.of("'' AS embedding", "'embedding'", true));
  }

  @ParameterizedTest
  @MethodSource
  void refusals(String columns, String phrase, boolean alsoCsv) {
    for (String path : inputs(SIDE + columns, alsoCsv)) {
      assertThat(
              Read.refusal(() -> read(path, new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
          .contains(phrase, "--features");
    }
  }

  @Test
  void aRowWithSeveralVectorsIsNotReadByItsFirst() {
    for (String path : inputs(SIDE + "array(" + LIST + ", " + LIST + ") AS e", false)) {
      assertThat(Read.refusal(() -> read(path, new ReadOptions()).rows().collect()))
          .contains("column 'e'", "--features 'NAME[0]'");
    }
  }

  @Test
  void anMlVectorWinsOverTheColumnsThatItWasMadeOf() {
    new VectorAssembler()
        .setInputCols(new String[] {"x", "y"})
        .setOutputCol("both")
        .transform(spark.sql("SELECT 1D AS x, 2D AS y"))
        .createOrReplaceTempView("column_rule");

    assertThat(read("table:column_rule", new ReadOptions()).layout().vectorColumn())
        .isEqualTo("both");
  }

  @Test
  void pathsReachInsideAColumnWhoseRestIsKept() {
    String item = "named_struct('n', 7, 'e', %s)";
    String columns =
        "named_struct('tag', 'ash', 'data', array("
            + item.formatted("array(1D, 2D)")
            + ", "
            + item.formatted(LIST)
            + ")) AS r";
    for (String path : inputs(columns, false)) {
      Input input =
          read(
              path,
              new ReadOptions()
                  .with(ReadFlag.FEATURES, List.of("r.data[1].e"))
                  .with(ReadFlag.LABEL, "r.tag"));
      Row row = input.rows().first();

      assertThat(vector(row)).as(path).isEqualTo(VECTOR);
      assertThat(row.getString(0)).isEqualTo("ash");
      assertThat(row.get(1) instanceof Row kept ? kept.json() : row.get(1))
          .isEqualTo("{\"tag\":\"ash\",\"data\":[{\"n\":7},{\"n\":7}]}");
      assertThat(Input.read(spark, path, new ReadOptions(), input.layout(), notices::add).layout())
          .isEqualTo(input.layout());
    }
  }

  @Test
  void idsDatesAndHashesAreNeitherFeaturesNorVectors() {
    String columns =
        "0 AS level_0, 3D AS id, 20240131 AS date, 0.5D AS x, 45123 AS revenue_per_day, 0.25D AS drain_id, 1D AS y, sha2('a', 256) AS hash, '01 23 45 67 89' AS phone, '+33 6 12 34 56 72' AS mobile, 'POINT(2.5 48.5)' AS geo";
    for (String path : inputs(columns, false)) {
      assertThat(read(path, new ReadOptions()).layout().featureNames())
          .as(path)
          .containsExactly("x", "revenue_per_day", "drain_id", "y");
    }
    Path csv = folder.text("b.csv", "level_0;id;per_day;x;y\n0;3,0;45123,5;0,5;1\n");
    assertThat(Read.of(csv).layout().featureNames()).containsExactly("per_day", "x", "y");
  }

  @Test
  void vectorsAreFoundBehindEmptyRowsAndAmongErrors() {
    spark
        .sql(
            "SELECT id AS n, 'ash' AS note, if(id < 1100, '', if(id % 3 > 0, 'rate limit', "
                + TEXT
                + ")) AS ada FROM range(0, 1130, 1, 1)")
        .write()
        .parquet(folder.path("t"));

    assertThat(read(folder.path("t"), new ReadOptions()).layout().vectorColumn()).isEqualTo("ada");
  }

  @Test
  void aModelsColumnIsNotReplacedByAnother() {
    Layout model = new Layout(2, null, "title_emb", null, null, null);
    Path text = folder.text("a.jsonl", "{\"title_emb\":\"[1, 2]\",\"body_emb\":[3, 4]}");
    Path empty = folder.text("b.jsonl", "{\"title_emb\":null,\"body_emb\":[3, 4]}");

    assertThat(Read.of(text, new ReadOptions(), model).vectors()[0]).containsExactly(1, 2);
    assertThat(Read.refusal(() -> Read.of(empty, new ReadOptions(), model)))
        .contains("'title_emb'", "empty");
  }

  @Test
  void theIndexThatPandasNotesInParquetIsNoFeature() throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType("message m { required double x; required double at; }");
    String path = folder.path("a.parquet");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(path))
            .withType(schema)
            .withExtraMetaData(
                Map.of(
                    "pandas",
                    "{\"index_columns\": [\"at\", {\"kind\": \"range\", \"name\": \"x\"}]}"))
            .build()) {
      writer.write(new SimpleGroup(schema).append("x", 1.5).append("at", 0.5));
    }

    assertThat(read(path, new ReadOptions()).layout().featureNames()).containsExactly("x");
    assertThat(
            read(
                    path,
                    new ReadOptions().with(ReadFlag.SOURCE_OPTIONS, Map.of("pathGlobFilter", "*")))
                .layout()
                .featureNames())
        .containsExactly("x");
    assertThat(
            read(path, new ReadOptions().with(ReadFlag.FEATURES, List.of("x", "at")))
                .layout()
                .width())
        .isEqualTo(2);
  }
}
