package lowdim.internal.io.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Input;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommitLogsTest {
  private final SparkSession spark = LocalSpark.session();
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private List<Double> values(String path, ReadOptions options) {
    return Arrays.stream(
            Read.vectors(
                Input.read(spark, folder.path(path), options, notice -> {}).rows().collectAsList()))
        .map(row -> row[0])
        .sorted()
        .toList();
  }

  private List<Double> values(String path) {
    return values(path, new ReadOptions());
  }

  @Test
  void aRealSinkGivesItsCommittedRowsAlsoWhenCompactedOrMoved() throws Exception {
    for (int i = 0; i < 4; i++) {
      folder.text("in/" + i + ".json", "{\"x\":" + i + ",\"day\":" + i % 2 + "}");
    }
    SparkSession own = spark.newSession();
    own.conf().set("spark.sql.streaming.fileSink.log.compactInterval", 3);
    own.readStream()
        .schema("x DOUBLE, day INT")
        .option("maxFilesPerTrigger", 1)
        .json(folder.path("in"))
        .writeStream()
        .trigger(Trigger.AvailableNow())
        .partitionBy("day")
        .option("checkpointLocation", folder.path("sink"))
        .start(folder.path("sink"))
        .awaitTermination();
    spark.sql("SELECT 9D AS x").write().mode("append").parquet(folder.path("sink/day=1"));

    assertThat(folder.root().resolve("sink/_spark_metadata/2.compact")).exists();
    assertThat(values("sink")).containsExactly(0.0, 1.0, 2.0, 3.0);
    assertThat(values("sink/day=1")).containsExactly(1.0, 3.0);
    assertThat(values("sink/*/*.parquet")).containsExactly(0.0, 1.0, 2.0, 3.0);
    ReadOptions bySpark =
        new ReadOptions().with(ReadFlag.SOURCE_OPTIONS, Map.of("pathGlobFilter", "*.parquet"));
    assertThat(Read.refusal(() -> values("sink/day=1", bySpark)))
        .contains("commit log does not list");
    Files.move(folder.root().resolve("sink"), folder.root().resolve("moved"));
    assertThat(values("moved")).containsExactly(0.0, 1.0, 2.0, 3.0);
  }

  @Test
  void aSinkThatLacksAPartOrABatchIsRefused() throws IOException {
    Path first = folder.text("s/part-0.csv", "x\n1\n");
    Path second = folder.text("s/part-1.csv", "x\n2\n");
    folder.text("s/_spark_metadata/1", Folder.sinkBatch(List.of(second)));
    assertThat(Read.refusal(() -> values("s"))).contains("cannot be obeyed", "_spark_metadata/0");

    folder.text("s/_spark_metadata/0", Folder.sinkBatch(List.of(first)));
    Files.delete(first);
    assertThat(Read.refusal(() -> values("s"))).contains("lacks", "part-0.csv");
  }

  @ParameterizedTest
  @CsvSource({
    "t/.hoodie/hoodie.properties, t/2024/01, t, Hudi",
    "t/.hoodie/hoodie.properties, t/2024/01, t/2024/*/*.parquet, Hudi",
    "t/metadata/v1.metadata.json, t/data, t/data, Iceberg",
    "t/metadata/00001-a.metadata.json, t/data/day=1, t, Iceberg",
    "t/_delta_log/0.json, t/day=1, t/day=1, Delta",
    "lake/t/_delta_log/0.json, lake/t, lake, Delta",
    "t/delta_0000001_0000001_0000/_orc_acid_version, t/delta_0000001_0000001_0000, t, Hive"
  })
  void theFilesOfATableAreRefusedByItsName(String log, String data, String input, String name) {
    spark.sql("SELECT 1.5D AS x").write().parquet(folder.path(data));
    folder.text(log, "{}");
    assertThat(Read.refusal(() -> values(input))).contains(name, "deleted");
    assertThat(
            Read.refusal(
                () ->
                    values(
                        input,
                        new ReadOptions()
                            .with(ReadFlag.FORMAT, "parquet")
                            .with(ReadFlag.SOURCE_OPTIONS, Map.of("mergeSchema", "true")))))
        .contains(name);
  }

  @Test
  void aLinkToAPartOfATableIsRefusedToo() throws IOException {
    spark.sql("SELECT 1.5D AS x").write().parquet(folder.path("t/day=1"));
    folder.text("t/.hoodie/hoodie.properties", "");
    Files.createSymbolicLink(folder.root().resolve("link"), folder.root().resolve("t/day=1"));
    assertThat(Read.refusal(() -> values("link"))).contains("Hudi");
  }

  @Test
  void namesThatOnlyResembleALogAreNone() {
    folder.text("base_20240101/part-1.csv", "x\n1\n");
    folder.text("base_20240101/_started_at", "noon");
    folder.text("base_20240101/README.json", "{}");
    assertThat(values("base_20240101")).containsExactly(1.0);
  }

  @Test
  void otherFilesUnderATableAreRead() {
    folder.text("t/_delta_log/0.json", "{}");
    folder.text("t/mine/a.csv", "x\n1\n");
    assertThat(values("t/mine")).containsExactly(1.0);
  }

  @Test
  void theMarksOfDatabricksAreObeyed() {
    List<String> parts =
        List.of(
            "part-0-tid-1-a.csv",
            "part-0-tid-2-a.csv",
            "part-0-tid-2-retry.csv",
            "part-0-tid-3-a.csv",
            "part-0-tid-4-a.csv");
    for (int i = 0; i < parts.size(); i++) {
      folder.text("d/" + parts.get(i), "x\n" + i + "\n");
    }
    // Write 2 replaced write 1, 3 has not ended, and the marks of 4 were cleared away.
    folder.text("d/_committed_1", "{\"added\":[\"part-0-tid-1-a.csv\"],\"removed\":[]}");
    folder.text(
        "d/_committed_2",
        "{\"added\":[\"part-0-tid-2-a.csv\"],\"removed\":[\"part-0-tid-1-a.csv\"]}");
    folder.text("d/_started_3", "");
    assertThat(values("d")).containsExactly(1.0, 4.0);

    folder.text("d/_committed_3", "");
    assertThat(Read.refusal(() -> values("d"))).contains("Databricks", "_committed_3");
  }
}
