package lowdim.internal.io.direct;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.cli.Cli;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The direct path against the ordinary one, on files that Spark wrote. */
class DirectProjectionTest {
  private static final String DIRECT = "Taking the direct path";
  private static final String VECTOR = "transform(sequence(1, 20), j -> float(sin(id * j))) AS v";

  private static final String[] OTHERS = {
    "id",
    "if(id % 3 = 0, NULL, repeat(string(id), int(id % 9))) AS `a.text`",
    "cast(x'c328ff' AS string) AS notUtf8",
    "id % 2 = 0 AS flag",
    "cast(id % 100 AS tinyint) AS small",
    "cast(id / 7 AS decimal(38, 18)) AS amount",
    "date_add(date'1582-10-01', int(id)) AS day",
    "timestamp_micros(id * 987654321012) AS moment",
    "if(id % 5 = 0, NULL, array_repeat(named_struct('a', id, 'b', array(NULL, 'x')), int(id % 4))) AS nested",
    "map(id, array(float('nan'), -0f)) AS lookup"
  };

  private final SparkSession spark = LocalSpark.session();
  private final List<String> changed = new ArrayList<>();
  @TempDir private Path folder;

  @AfterEach
  void restore() {
    changed.forEach(spark.conf()::unset);
  }

  private void set(String name, String value) {
    changed.add(name);
    spark.conf().set(name, value);
  }

  private String path(String name) {
    return folder.resolve(name).toString();
  }

  private DataFrameWriter<Row> rows(int count, int files, String... columns) {
    return spark.range(0, count, 1, files).selectExpr(columns).write();
  }

  private Cli project(String output, Object... flags) {
    Object[] job = {"project", "--input", path("in"), "--output", path(output), "--features", "v"};
    return Cli.run(ArrayUtils.addAll(job, flags));
  }

  /** What a job that succeeds says with --verbose. */
  private Cli told(String output, Object... flags) {
    return project(output, ArrayUtils.addAll(flags, "--verbose")).succeeds();
  }

  private Cli ordinary(Object... flags) {
    return project("ordinary", ArrayUtils.addAll(flags, "--read-option", "mergeSchema=false"));
  }

  /** Runs both paths, and returns what the direct one wrote. */
  private Dataset<Row> agreed(Object... flags) {
    Cli direct = told("direct", flags);
    Cli ordinary = ordinary(ArrayUtils.addAll(flags, "--verbose")).succeeds();
    assertThat(direct.err()).contains(DIRECT);
    assertThat(ordinary.err()).contains("Taking the ordinary path");
    assertThat(direct.out().lines().findFirst()).isEqualTo(ordinary.out().lines().findFirst());
    assertThat(written("direct").schema()).isEqualTo(written("ordinary").schema());
    assertThat(inOrder("direct")).isEqualTo(inOrder("ordinary"));
    // This setting calls for Spark's writer, but not for its reader.
    set("spark.sql.files.maxRecordsPerFile", "1000000");
    assertThat(told("half", flags).err()).contains("still read directly");
    assertThat(written("half").schema()).isEqualTo(written("ordinary").schema());
    assertThat(inOrder("half")).isEqualTo(inOrder("ordinary"));
    return written("direct");
  }

  private Dataset<Row> written(String name) {
    return spark.read().parquet(path(name));
  }

  /** As Spark holds the values, by the names of the files. */
  private List<Row> inOrder(String name) {
    return written(name)
        .selectExpr(
            "hex(string(struct(*))) AS row", "_metadata.file_name AS f", "_metadata.row_index AS i")
        .collectAsList()
        .stream()
        .sorted(
            Comparator.<Row, String>comparing(row -> row.getString(1))
                .thenComparing(row -> row.getLong(2)))
        .map(row -> RowFactory.create(row.get(0)))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "float, v1, snappy, true, gaussian, float",
    "double, v2, zstd, true, hadamard, vector",
    "float, v2, uncompressed, false, subspace, double",
    "double, v1, gzip, false, fourier, float"
  })
  void bothPathsWriteTheSameRows(
      String type, String version, String codec, boolean dictionary, String method, String output) {
    // The first rows repeat their values, so a dictionary starts and is then given up.
    String value =
        "CAST(CASE WHEN id % 50 = 7 AND j = 3 THEN NULL WHEN id % 211 = 9 THEN double('inf') WHEN id < 300 THEN j ELSE sin(id * j) END AS "
            + type
            + ")";
    String lists =
        "CASE id % 97 WHEN 5 THEN NULL WHEN 6 THEN array() ELSE transform(sequence(1, if(id = 500, 33, 20)), j -> "
            + value
            + ") END AS v";
    rows(1500, 2, ArrayUtils.add(OTHERS, lists))
        .option("compression", codec)
        .option("parquet.writer.version", version)
        .option("parquet.enable.dictionary", dictionary)
        .option("parquet.page.size", 2048)
        .option("parquet.dictionary.page.size", 2048)
        .option("parquet.block.size", 60_000)
        .parquet(path("in"));
    set("spark.sql.parquet.compression.codec", codec);

    Dataset<Row> out =
        agreed("--method", method, "--k", 6, "--output-type", output, "--on-invalid", "skip");

    assertThat(out.columns()).hasSize(OTHERS.length + 1);
    assertThat(out.count())
        .isEqualTo(
            IntStream.range(0, 1500)
                .filter(
                    id ->
                        id % 50 != 7 && id % 211 != 9 && id % 97 != 5 && id % 97 != 6 && id != 500)
                .count());
    assertThat(folder.resolve("direct.rejected.csv"))
        .hasSameTextualContentAs(folder.resolve("ordinary.rejected.csv"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"v1", "v2"})
  void oneLargeRowGroupIsSharedAmongTasks(String version) {
    rows(3000, 1, "id", "array(id, id) AS pair", VECTOR)
        .option("parquet.writer.version", version)
        .option("parquet.page.size", 3000)
        .parquet(path("in"));
    set("spark.sql.files.openCostInBytes", "1000");

    assertThat(agreed("--k", 3).inputFiles()).hasSize(2);
  }

  @Test
  void columnsFromFolderNamesAndListsOfOldWritersComeThrough() {
    set("spark.sql.parquet.writeLegacyFormat", "true");
    rows(
            40,
            1,
            "id",
            VECTOR,
            "id % 2 AS shard",
            "if(id < 9, NULL, 'a b/%') AS kind",
            "date'2020-02-29' AS day")
        .partitionBy("shard", "kind", "day")
        .parquet(path("in"));
    set("spark.sql.parquet.writeLegacyFormat", "false");

    assertThat(agreed("--k", 1).where("kind = 'a b/%' AND shard = id % 2").count()).isEqualTo(31);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "NULL | is null",
        "array() | 0",
        "array(1f, 2f, 3f) | 3",
        "array(1f, NULL) | value 2",
        "array(float('nan'), 1f) | NaN"
      })
  void anInvalidRowIsRefusedInTheSameWordsAndTheOldOutputStays(String cell, String words) {
    rows(400, 1, "if(id = 321, " + cell + ", array(float(id), 1f)) AS v").parquet(path("in"));
    assertThat(told("direct", "--k", 1, "--on-invalid", "skip").err()).contains(DIRECT);

    Cli direct = project("direct", "--k", 1, "--overwrite");

    direct.refuses("row 322", words, "--on-invalid");
    assertThat(lastLine(direct))
        .isEqualTo(lastLine(ordinary("--k", 1)))
        .isEqualTo(lastLine(project("half.npy", "--k", 1)));
    assertThat(written("direct").count()).isEqualTo(399);
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("in", "direct", "direct.rejected.csv");
  }

  @Test
  void anImageTooLargeForFloatsIsRefusedOnBothPaths() {
    rows(400, 1, "array_repeat(if(id = 321, 1e300, id), 8) AS v").parquet(path("in"));
    Object[] flags = {"--method", "gaussian", "--k", 2, "--output-type", "float"};

    Cli direct = project("direct", flags);

    direct.refuses("overflows", "Scale");
    assertThat(lastLine(direct)).isEqualTo(lastLine(ordinary(flags)));
  }

  private static String lastLine(Cli run) {
    return run.err().lines().reduce((earlier, later) -> later).orElseThrow();
  }

  @Test
  void whatItDoesNotUnderstandGoesTheOrdinaryWay() {
    rows(30, 1, "id", VECTOR).parquet(path("in"));
    assertThat(told("a", "--k", 2, "--method", "pca").err()).contains("ordinary path", "MLlib");
    assertThat(told("b.npy", "--k", 2).err()).contains("ordinary path", "not a Parquet folder");

    set("spark.sql.files.maxRecordsPerFile", "10");
    assertThat(told("c", "--k", 2).err()).contains("ordinary path", "maxRecordsPerFile");
    assertThat(written("c").inputFiles()).hasSize(3);
    set("spark.sql.files.maxRecordsPerFile", "0");
    set("parquet.block.size.row.check.min", "10");
    set("spark.sql.parquet.fieldId.read.enabled", "true");
    assertThat(told("harmless", "--k", 2).err()).contains(DIRECT);
    set("parquet.bloom.filter.enabled#id", "true");
    assertThat(told("bloom", "--k", 2).err()).contains("ordinary path", "parquet.bloom.filter");
    spark.conf().unset("parquet.bloom.filter.enabled#id");

    rows(5, 1, "'new' AS note", VECTOR).mode("append").parquet(path("in"));
    assertThat(told("d", "--k", 2).err()).contains("ordinary path", "different columns");
    assertThat(written("d").where("note = 'new' AND id IS NULL").count()).isEqualTo(5);
  }

  /** Spark gives its pages checksums. Raise the rounds with -Dlowdim.mutations. */
  @Test
  void aDamagedPageIsRefusedOrDoesNoHarm() throws IOException {
    rows(60, 1, "id", "string(id) AS name", VECTOR)
        .option("parquet.page.row.count.limit", 20)
        .parquet(path("whole"));
    Path file = Path.of(URI.create(written("whole").inputFiles()[0]));
    byte[] valid = Files.readAllBytes(file);
    int pages =
        valid.length
            - 8
            - ByteBuffer.wrap(valid).order(ByteOrder.LITTLE_ENDIAN).getInt(valid.length - 8);
    Files.write(folder.resolve("in"), valid);
    assertThat(told("expected", "--k", 2).err()).contains(DIRECT);
    int refused = 0;
    for (int seed = 0; seed < Integer.getInteger("lowdim.mutations", 240) / 20; seed++) {
      Random random = new Random(7919L * seed);
      byte[] bytes = valid.clone();
      // Every other edit is in the first pages, which are mostly headers.
      int at = 4 + random.nextInt(seed % 2 == 0 ? 600 : pages - 4);
      bytes[at] = (byte) (bytes[at] ^ (1 << random.nextInt(8)));
      Files.write(folder.resolve("in"), bytes);
      Cli run = project("out", "--k", 2, "--overwrite");
      if (run.code() == 0) {
        assertThat(inOrder("out")).as("seed %d", seed).isEqualTo(inOrder("expected"));
      } else {
        run.refuses(path("in"));
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }
}
