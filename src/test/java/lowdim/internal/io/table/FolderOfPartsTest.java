package lowdim.internal.io.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.cli.Cli;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Input;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hive.ql.exec.vector.DoubleColumnVector;
import org.apache.hadoop.hive.ql.exec.vector.VectorizedRowBatch;
import org.apache.orc.OrcFile;
import org.apache.orc.TypeDescription;
import org.apache.orc.Writer;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Folders whose parts are many, or disagree. */
@Tag("slow")
class FolderOfPartsTest {
  private final SparkSession spark = LocalSpark.session();
  private final List<String> notices = new ArrayList<>();
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Input read(String path, ReadOptions options) {
    return Input.read(spark, folder.path(path), options, notices::add);
  }

  private List<String> rows(String path) {
    return read(path, new ReadOptions()).rows().collectAsList().stream()
        .map(Row::toString)
        .toList();
  }

  private void part(String name, String columns) {
    spark.sql("SELECT " + columns).write().parquet(folder.path(name));
  }

  /** File i holds 1 + i % 5 rows, so the order of sizes is not that of names. */
  private int writeParts(String format, int files) throws IOException {
    int rows = 0;
    TypeDescription orc = TypeDescription.fromString("struct<x:double>");
    MessageType parquet = MessageTypeParser.parseMessageType("message m { required double x; }");
    Configuration configuration = spark.sparkContext().hadoopConfiguration();
    for (int i = 0; i < files; i++) {
      var path =
          new org.apache.hadoop.fs.Path(
              folder.path((i < 9 ? "t/p" : "t/sub/p") + i + "." + format));
      int count = 1 + i % 5;
      if (format.equals("orc")) {
        try (Writer writer =
            OrcFile.createWriter(path, OrcFile.writerOptions(configuration).setSchema(orc))) {
          VectorizedRowBatch batch = orc.createRowBatch();
          for (; batch.size < count; batch.size++) {
            ((DoubleColumnVector) batch.cols[0]).vector[batch.size] = rows++;
          }
          writer.addRowBatch(batch);
        }
      } else {
        try (ParquetWriter<Group> writer =
            ExampleParquetWriter.builder(path).withConf(configuration).withType(parquet).build()) {
          for (int r = 0; r < count; r++) {
            writer.write(new SimpleGroup(parquet).append("x", (double) rows++));
          }
        }
      }
    }
    return rows;
  }

  @ParameterizedTest
  @CsvSource({"parquet, 3", "parquet, 258", "orc, 3", "orc, 12"})
  void everyPartIsReadInTheOrderOfNames(String format, int files) throws IOException {
    int rows = writeParts(format, files);
    double[] expected = IntStream.range(0, rows).asDoubleStream().toArray();

    Cli.run(
            "project",
            "--input",
            folder.path("t"),
            "--output",
            folder.path("o.csv"),
            "--method",
            "subspace",
            "--k",
            1)
        .succeeds();
    assertThat(
            Files.readAllLines(folder.root().resolve("o.csv")).stream()
                .skip(1)
                .mapToDouble(Double::parseDouble)
                .toArray())
        .isEqualTo(expected);
    List<Row> numbered = read("t", new ReadOptions()).rowsWithPositions("at").collectAsList();
    assertThat(numbered.stream().mapToDouble(row -> row.<Vector>getAs(0).apply(0)).toArray())
        .isEqualTo(expected);
    assertThat(numbered.stream().mapToDouble(row -> (double) row.getLong(1)).toArray())
        .isEqualTo(expected);
  }

  @Test
  void manySmallFilesShareOneScan() throws IOException {
    writeParts("parquet", 40);
    assertThat(
            read("t", new ReadOptions())
                .rows()
                .queryExecution()
                .optimizedPlan()
                .collectLeaves()
                .size())
        .isOne();
    assertThat(String.join("\n", notices)).contains("31 files in its subfolders");
  }

  @Test
  void differentColumnsAndTypesAreMergedWithoutLoss() {
    part("t/1", "1L AS id, array(0.1F) AS emb, 5 AS n");
    part("t/2", "'ash' AS label, array(0.1D) AS emb, 2.5D AS id, 5000000000L AS N");
    spark.sql("SELECT 'no rows' AS id").limit(0).write().parquet(folder.path("t/3"));

    assertThat(rows("t"))
        .containsExactly("[null,1.0,5,[" + (double) 0.1F + "]]", "[ash,2.5,5000000000,[0.1]]");
    assertThat(String.join("\n", notices)).contains("different columns", "lacks label");
  }

  @Test
  void aStructMayGainAField() {
    part("t/1", "named_struct('u', 1) AS s, 1D AS x");
    part("t/2", "named_struct('v', 'b', 'u', 2) AS s, 2D AS x");
    assertThat(rows("t")).containsExactly("[[1,null],[1.0]]", "[[2,b],[2.0]]");
  }

  @Test
  void namesThatDifferByCaseStayApartWhereSparkKeepsThemSo() {
    SparkSession exact = spark.newSession();
    exact.conf().set("spark.sql.caseSensitive", true);
    exact.sql("SELECT 1D AS x, 2D AS X").write().parquet(folder.path("t"));
    assertThat(
            Input.read(exact, folder.path("t"), new ReadOptions(), notices::add)
                .layout()
                .featureNames())
        .containsExactly("x", "X");
  }

  @Test
  void theKeyOfAPartitionThatIsReadAloneIsNoFeature() {
    part("year=2024", "2024 AS year, 1D AS x");
    assertThat(rows("year=2024")).containsExactly("[2024,[1.0]]");
  }

  @Test
  void sparksOwnReaderIsNotLeftToMatchHeadersByPosition() {
    folder.text("t/1.csv", "a,b\n1,2\n");
    folder.text("t/2.csv", "b,a\n2,1\n");
    Cli.run(
            "project",
            "--input",
            folder.path("t"),
            "--format",
            "csv",
            "--read-option",
            "header=true",
            "--features",
            "a,b",
            "--k",
            1,
            "--output",
            folder.path("out"))
        .refuses("header does not conform", ".csv");
  }

  @Test
  void partsThatNoTypeHoldsAreRefused() {
    part("text/1", "1L AS id, 1D AS x");
    part("text/2", "'a' AS id, 1D AS x");
    assertThat(Read.refusal(() -> rows("text")))
        .contains("'id' has the type bigint in", "text/1", "string in", "text/2");

    part("large/1", "9007199254740993L AS id, array(1D) AS emb");
    part("large/2", "0.5D AS id, array(1D) AS emb");
    assertThat(Read.refusal(() -> rows("large"))).contains("'id'", "9007199254740993");
  }

  @Test
  void aPatternKeepsTheColumnsOfTheFoldersBelowItsMatches() {
    for (String name : List.of("year=2015/label=a", "year=2024/label=b", "year=2025/label=c")) {
      part("g/" + name, "1D AS x");
    }
    assertThat(rows("g/year=*5")).containsExactly("[a,[1.0]]", "[c,[1.0]]");
  }

  @Test
  void partitionColumnsHaveSparksTypesAndTheRowsTheOrderOfTheirFolders() {
    part("t/n=10/day=2024-01-02/rate=1/kind=7", "3D AS x");
    part("t/n=2/day=2024-02-29/rate=0.5/kind=a b", "1D AS x");
    part("t/n=2/day=__HIVE_DEFAULT_PARTITION__/rate=2/kind=a b", "2D AS x, 'old' AS kind");
    part("t/n=5000000000/day=2023-01-01/rate=2/kind=7", "4D AS x");

    assertThat(read("t", new ReadOptions()).rows().drop("features").schema().simpleString())
        .isEqualTo("struct<kind:string,n:bigint,day:date,rate:double>");
    assertThat(rows("t"))
        .containsExactly(
            "[a b,2,2024-02-29,0.5,[1.0]]",
            "[a b,2,null,2.0,[2.0]]",
            "[7,10,2024-01-02,1.0,[3.0]]",
            "[7,5000000000,2023-01-01,2.0,[4.0]]");
    assertThat(read("t/n=*0", new ReadOptions()).rows().drop("features").schema().simpleString())
        .isEqualTo("struct<day:date,rate:int,kind:int>");
  }

  @Test
  void aFileBesidePartitionsKeepsItsRows() {
    part("t/year=2024", "1D AS x");
    spark.sql("SELECT 2D AS x").write().mode("append").parquet(folder.path("t"));

    assertThat(rows("t")).containsExactly("[null,[2.0]]", "[2024,[1.0]]");
  }

  @Test
  void foldersGiveColumnsToEveryFormat() {
    folder.text("svm/day=1/a.libsvm", "3 1:2\n");
    folder.bytes(
        "npy/label=caf%C3%A9/a.npy", Folder.npy(1, "|u1", false, "(1, 1)", new byte[] {2}));
    folder.text("csv/label=ash/a.csv", "1,2\n");
    folder.text("csv/z.csv", "3,4\n");

    assertThat(rows("svm")).containsExactly("[3.0,1,(1,[0],[2.0])]");
    assertThat(rows("npy")).containsExactly("[caf\u00e9,[2.0]]");
    assertThat(rows("csv")).containsExactly("[ash,[1.0,2.0]]", "[null,[3.0,4.0]]");
    assertThat(String.join("\n", notices)).contains("'label' is empty", "z.csv");
    assertThat(
            Read.refusal(
                () ->
                    read(
                        "csv",
                        new ReadOptions()
                            .with(ReadFlag.FEATURES, List.of("c1", "label"))
                            .with(ReadFlag.LABEL, "c2"))))
        .contains("folders cannot be features");
  }

  @Test
  void formatsAreNotMixed() {
    folder.text("t/a.csv", "x\n1\n");
    folder.text("t/notes.csv", "x\n3\n");
    part("t/b", "2D AS x");

    assertThat(Read.refusal(() -> read("t", new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
        .contains("several formats", "--format");
    assertThat(read("t", new ReadOptions().with(ReadFlag.FORMAT, "parquet")).rows().count())
        .isEqualTo(1);
    assertThat(read("t", new ReadOptions().with(ReadFlag.FORMAT, "csv")).rows().count())
        .isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"snappy", "lz4", "deflate"})
  void hadoopsCodecsAreReadWholeOrRefused(String codec) throws IOException {
    // Several blocks of 256 KB.
    spark
        .range(0, 40_000, 1, 1)
        .selectExpr("id AS x", "sin(id) AS y")
        .write()
        .option("compression", codec)
        .csv(folder.path("t"));
    Path part =
        folder
            .root()
            .resolve("t")
            .resolve(
                folder
                    .root()
                    .resolve("t")
                    .toFile()
                    .list((parent, name) -> name.startsWith("part-"))[0]);

    assertThat(Arrays.stream(Read.of(part).vectors()).mapToDouble(row -> row[0]).toArray())
        .isEqualTo(IntStream.range(0, 40_000).asDoubleStream().toArray());
    byte[] whole = Files.readAllBytes(part);
    Path cut = folder.bytes("cut.csv." + codec, Arrays.copyOf(whole, whole.length - 100));
    assertThat(Read.refusal(() -> Read.of(cut))).contains("truncated");
    for (int length : new int[] {2, 4, 6, 8, 9}) {
      Path start = folder.bytes("cut.csv." + codec, Arrays.copyOf(whole, length));
      assertThat(Read.refusal(() -> Read.of(start))).contains("truncated");
    }
  }
}
