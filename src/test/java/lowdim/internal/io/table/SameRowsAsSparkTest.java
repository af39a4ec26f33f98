package lowdim.internal.io.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Input;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Generated folders, read by lowdim and by Spark. Raise -Dlowdim.folders for a longer search. */
@Tag("slow")
class SameRowsAsSparkTest {
  private static final List<String> FORMATS = List.of("parquet", "orc", "csv", "json");

  /** The values of one partition column, for each type that Spark infers. */
  private static final List<List<String>> KEYS =
      List.of(
          Arrays.asList("2015", "2024", "-3"),
          Arrays.asList("7", "5000000000", null),
          Arrays.asList("1", "0.5", "2.25"),
          Arrays.asList("1", "123456789012345678901"),
          Arrays.asList("2024-02-29", "2023-01-01"),
          Arrays.asList("2024-02-29", "2023-01-01 10:30:00"),
          Arrays.asList("a b", "x/y=1", "50%", "[?]", "9", null));

  private final SparkSession spark = LocalSpark.session();

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("lowdim.folders", 24));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void givesTheRowsThatSparkGivesOrNamesTheCause(int seed, @TempDir Path temporary)
      throws IOException {
    SplittableRandom random = new SplittableRandom(seed);
    String format = FORMATS.get(seed % FORMATS.size());
    boolean typed = format.equals("parquet") || format.equals("orc");
    Folder folder = new Folder(temporary.resolve("t"));
    int depth = random.nextInt(3);
    write(random, format, depth, 0, folder.root());
    DataFrameReader reader =
        spark.read().format(format).option("header", true).option("mergeSchema", true);
    String path = folder.root().toString();

    switch (seed / FORMATS.size() % 6) {
      case 0 -> {
        folder.text("README.md", "About this data");
        folder.text("_temporary/0/part-9." + format, "left by a failed task");
        folder.text("part-8." + format + "._COPYING_", "still being copied");
        reader.option("pathGlobFilter", "part-*");
      }
      case 1 -> {
        folder = new Folder(temporary.resolve("plain"));
        path = folder.root().toString();
        for (String name : List.of(random.nextBoolean() ? "" : "a", "b", "b/c")) {
          write(
              random,
              format,
              0,
              100 * (1 + name.length()) + name.hashCode(),
              folder.root().resolve(name));
        }
        reader.option("recursiveFileLookup", true);
      }
      case 2 -> {
        String first = folder.root().relativize(parts(folder).get(0)).getName(0).toString();
        path += "/" + (depth == 0 ? "part-*[0-9a-f]-c*" : first.replaceAll("[\\[\\]?]", "?") + "*");
      }
      case 3 -> {
        folder.text("_spark_metadata/0", Folder.sinkBatch(parts(folder)));
        write(random, format, depth, 100, temporary.resolve("late"));
        Path late = parts(new Folder(temporary.resolve("late"))).get(0);
        Files.move(late, parts(folder).get(0).resolveSibling(late.getFileName()));
      }
      case 4 -> {
        Path old = parts(folder).get(0);
        spark
            .range(100, 103, 1, 1)
            .selectExpr("id", "id / 4 AS x", "'new' AS note", "'more' AS extra")
            .write()
            .format(format)
            .option("header", true)
            .save(temporary + "/wider");
        Files.move(
            parts(new Folder(temporary.resolve("wider"))).get(0),
            old.resolveSibling("part-99999." + format));
        if (format.equals("csv")) {
          // Spark would match the columns by position.
          assertThat(refusal(path)).contains("part-99999.csv", "another header");
          return;
        }
      }
      default -> {
        String log = List.of("_delta_log", ".hoodie").get(random.nextInt(2));
        folder.text((typed ? "../" : "../t/x/") + log + "/0", "{}");
        if (!typed) {
          Files.copy(parts(folder).get(0), folder.root().resolve("x/part-0." + format));
        }
        assertThat(refusal(path)).contains(log.equals(".hoodie") ? "Hudi" : "Delta");
        return;
      }
    }

    Input input =
        Input.read(
            spark, path, new ReadOptions().with(ReadFlag.FEATURES, List.of("x")), notice -> {});
    Dataset<Row> theirs = reader.load(path);
    Dataset<Row> ours =
        input
            .rows()
            .withColumn(
                "x",
                org.apache
                    .spark
                    .ml
                    .functions
                    .vector_to_array(functions.col("features"), "float64")
                    .getItem(0))
            .drop("features");
    assertThat(ours.columns()).containsExactlyInAnyOrder(theirs.columns());
    // Lowdim's own parsers keep such values as text, as they were written.
    Column[] inSparksTypes =
        Arrays.stream(theirs.schema().fields())
            .map(
                field ->
                    typed
                        ? functions.col(field.name())
                        : functions.col(field.name()).cast(field.dataType()))
            .toArray(Column[]::new);
    assertThat(ours.select(inSparksTypes).dtypes()).isEqualTo(theirs.dtypes());
    assertThat(ours.select(inSparksTypes).collectAsList())
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(theirs.collectAsList());
  }

  private String refusal(String path) {
    return Read.refusal(
        () -> Input.read(spark, path, new ReadOptions(), notice -> {}).rows().collect());
  }

  private void write(SplittableRandom random, String format, int depth, int firstId, Path root) {
    Dataset<Row> rows =
        spark
            .range(firstId, firstId + 12, 1, 1 + random.nextInt(3))
            .selectExpr("id", "id / 4 AS x", "'n' || id AS note");
    String[] keys = List.of("year", "label").subList(0, depth).toArray(String[]::new);
    for (String key : keys) {
      Column[] values =
          KEYS.get(random.nextInt(KEYS.size())).stream()
              .map(value -> functions.lit(value).cast("string"))
              .toArray(Column[]::new);
      rows =
          rows.withColumn(
              key,
              functions.get(
                  functions.array(values),
                  functions.col("id").divide(key.length() - 3).cast("int").mod(values.length)));
    }
    List<String> codecs =
        format.matches("csv|json")
            ? List.of("none", "gzip", "snappy", "lz4", "deflate", "bzip2")
            : List.of("none", "snappy");
    rows.write()
        .mode("append")
        .format(format)
        .option("header", true)
        .option("compression", codecs.get(random.nextInt(codecs.size())))
        .partitionBy(keys)
        .save(root.toString());
  }

  private static List<Path> parts(Folder folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder.root())) {
      return files
          .filter(file -> file.getFileName().toString().startsWith("part-"))
          .sorted()
          .toList();
    }
  }
}
