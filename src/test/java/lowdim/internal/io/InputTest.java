package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.ml.storage.Replacement;
import lowdim.testing.LocalSpark;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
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

/** Inputs as the job sees them, through Spark. */
class InputTest {
  private final SparkSession spark = LocalSpark.session();
  private final List<String> notices = new ArrayList<>();
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Input read(String path, ReadOptions options) {
    return Input.read(spark, path, options, notices::add);
  }

  @Test
  void skippedRowsAreCountedOnceAndSavedWithTheirLines() throws IOException {
    // Large enough for two tasks, with a bad row in each.
    String rows = ("ash,1.5," + "n".repeat(100) + "\n").repeat(12_000);
    String path =
        folder
            .text("in.csv", "label,x,projected\nelm,=oops,\n" + rows + "elm,2\nash,3,z\n")
            .toString();
    Input input = read(path, new ReadOptions().with(ReadFlag.SKIP_INVALID, true));
    assertThat(input.rows().javaRDD().getNumPartitions()).isEqualTo(2);
    assertThat(input.rows().count()).isEqualTo(12_001);
    assertThat(input.rowsWithPositions("at").where("projected_2 = 'z'").first().<Long>getAs("at"))
        .isEqualTo(12_002);
    try (Replacement results = new Replacement()) {
      new RejectedRows(
              new Footprint(spark, List.of(path), notice -> {}),
              results,
              "file:" + folder.path("out"),
              false)
          .save(input, "");
      results.commit();
    }
    input.report();
    assertThat(input.count()).isEqualTo(12_001);
    assertThat(Files.readAllLines(folder.root().resolve("out.rejected.csv")))
        .containsExactly(
            "file,line,reason,row",
            path + ",2,\"column 'x' holds '=oops', which is not a finite number\",\"elm,=oops,\"",
            path + ",12003,\"it has 2 cells, but the header has 3\",\"elm,2\"");
    assertThat(String.join("\n", notices))
        .contains(
            "Read 12,003 rows",
            "1 feature, label 'label', kept projected_2",
            "Skipped 2 invalid rows and used 12,001");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void columnarFilesGiveArraysOrColumnsAndKeepTheRest(String format) {
    Dataset<Row> rows =
        spark.sql(
            "SELECT 7L AS id, DATE'2020-02-29' AS `a.day`, 1.25BD AS x, true AS y, array(0.5F, 2F) AS emb");
    rows.write().format(format).save(folder.path("t"));
    Row arrays = read(folder.path("t"), new ReadOptions()).rows().first();
    assertThat(arrays.toString()).isEqualTo("[7,2020-02-29,1.25,true,[0.5,2.0]]");
    Input columns = read(folder.path("t"), new ReadOptions().with(ReadFlag.KEEP, List.of("emb")));
    assertThat(columns.layout().featureNames()).containsExactly("x", "y");
    assertThat(Read.vectors(columns.rows().collectAsList())[0]).containsExactly(1.25, 1);
  }

  @Test
  void parquetPartsKeepTheirOrderAndBadRowsAreFound() {
    // The second part is the larger, which Spark alone would read first.
    Random random = new Random(1);
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      Vector vector =
          i == 4
              ? Vectors.dense(1, Double.NaN)
              : Vectors.sparse(2, new int[] {i % 2}, new double[] {random.nextGaussian()});
      rows.add(RowFactory.create("n".repeat(1 + 500 * i), vector));
    }
    StructType schema = new StructType().add("note", "string").add("v", SQLDataTypes.VectorType());
    spark
        .createDataFrame(
            JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(rows, 2), schema)
        .write()
        .parquet(folder.path("t"));
    assertThat(Read.refusal(() -> read(folder.path("t"), new ReadOptions()).rows().collect()))
        .contains("part-00001", "row 2: value 2 of column 'v' holds 'NaN'");
    Input input = read(folder.path("t"), new ReadOptions().with(ReadFlag.SKIP_INVALID, true));
    assertThat(input.rowsWithPositions("at").collectAsList())
        .isEqualTo(
            LongStream.of(0, 1, 2, 3, 5)
                .mapToObj(
                    i -> RowFactory.create(rows.get((int) i).get(0), rows.get((int) i).get(1), i))
                .toList());
    input.report();
    assertThat(input.count()).isEqualTo(5);
    assertThat(notices.get(notices.size() - 1)).contains("Skipped 1 invalid row", "'NaN'");
  }

  @Test
  void partitionsAndNanosecondTimesAreNoFeatures() throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType(
            "message m { required double x; required int64 at (TIMESTAMP(NANOS,false)); }");
    org.apache.hadoop.fs.Path part =
        new org.apache.hadoop.fs.Path(folder.path("t/year=2024/a.parquet"));
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(part).withType(schema).build()) {
      writer.write(
          new SimpleGroup(schema).append("x", 1.5).append("at", 1_700_000_000_123_456_789L));
    }
    spark.conf().set("spark.sql.legacy.parquet.nanosAsLong", true);
    try {
      assertThat(read(folder.path("t"), new ReadOptions()).rows().first().toString())
          .isEqualTo("[1700000000123456789,2024,[1.5]]");
    } finally {
      spark.conf().unset("spark.sql.legacy.parquet.nanosAsLong");
    }
  }

  @Test
  void oddFileNamesAreTakenLiterally() {
    assertThat(Read.of(folder.text("run [1] 12:30 #%20.csv", "x\n4\n")).vectors()[0])
        .containsExactly(4);
  }

  @Test
  void anySparkSourceCanBeNamed() {
    String path = folder.text("a.csv", "x|y\n1|2.5\n").toString();
    ReadOptions options =
        new ReadOptions()
            .with(ReadFlag.FORMAT, "csv")
            .with(ReadFlag.SOURCE_OPTIONS, Map.of("sep", "|", "header", "true"))
            .with(ReadFlag.FEATURES, List.of("y", "x"));
    assertThat(Read.vectors(read(path, options).rows().collectAsList())[0]).containsExactly(2.5, 1);
    assertThat(Read.refusal(() -> read(path, new ReadOptions().with(ReadFlag.FORMAT, "nothing"))))
        .contains("nothing", "--format");
  }

  @Test
  void whatCannotBeOpenedIsRefused() {
    assertThat(Read.refusal(() -> read(folder.path("absent.csv"), new ReadOptions())))
        .contains("does not exist");
    assertThat(Read.refusal(() -> read("table:absent", new ReadOptions()))).contains("absent");
    assertThat(
            Read.refusal(
                () -> read(folder.text("cut.parquet", "PAR1\u0015").toString(), new ReadOptions())))
        .contains("cut.parquet");
    assertThat(
            Read.refusal(
                () ->
                    read(
                        folder.text("a.csv", "x\n1").toString(), new ReadOptions().requireLabel())))
        .contains("--label");
  }

  @Test
  void rowsBeyondTheLimitsAreRefused() {
    Path longLine =
        folder.bytes(
            "long.csv.gz",
            Folder.gzip("7".repeat(Limits.LINE_BYTES + 1).getBytes(StandardCharsets.UTF_8)));
    assertThat(Read.refusal(() -> Read.of(longLine))).contains("line 1", "limit of 32 MB");
    Path list = folder.text("list.jsonl", "[" + "1,".repeat(Limits.DENSE_WIDTH + 1) + "1]");
    assertThat(Read.refusal(() -> Read.of(list))).contains("line 1", "limit of 4,194,304 values");
    Path array = folder.text("array.json", "[[" + "1,".repeat(Limits.DENSE_WIDTH + 10_000) + "1]]");
    assertThat(Read.refusal(() -> Read.of(array))).contains("row 1", "4,194,304 values");
    Path wide = folder.text("wide.csv", "1,".repeat(Limits.COLUMNS) + "1\n");
    assertThat(Read.refusal(() -> Read.of(wide))).contains("line 1", "limit of 1,000,000 columns");
  }
}
