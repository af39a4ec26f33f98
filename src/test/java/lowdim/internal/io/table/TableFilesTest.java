package lowdim.internal.io.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import lowdim.cli.Cli;
import lowdim.feature.RandomProjection;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Parquet tables, read directly or not, against the stage on Spark's own reading of them. */
class TableFilesTest {
  private static final String VECTOR = "transform(sequence(1, 9), j -> float(sin(id * j)))";
  private static final String DIRECT = "Taking the direct path";
  private static final String READ_DIRECTLY = "still read directly";

  private final SparkSession spark = LocalSpark.session();
  private final String table = "t" + Long.toHexString(System.nanoTime());

  @TempDir private Path folder;
  private int outputs;

  @BeforeEach
  void create() {
    sql(
        "CREATE TABLE @ (id BIGINT COMMENT 'key', v ARRAY<FLOAT>, shard STRING, day DATE) USING parquet PARTITIONED BY (shard, day) LOCATION '"
            + folder
            + "/a table'");
    sql(
        "INSERT INTO @ SELECT id, "
            + VECTOR
            + ", element_at(array('007', 'a b/%', NULL), int(id % 3 + 1)), date'2020-02-29' FROM range(0, 30, 1, 1)");
  }

  @AfterEach
  void drop() {
    sql("DROP TABLE @");
    sql("DROP VIEW IF EXISTS @_view");
  }

  private void sql(String statement) {
    spark.sql(statement.replace("@", table));
  }

  /** What the job said, after its output has been compared with the stage's. */
  private String agreed(String name, Object... flags) {
    Path output = folder.resolve("out" + outputs++);
    Object[] job = {
      "project",
      "--input",
      "table:" + name,
      "--output",
      output,
      "--method",
      "gaussian",
      "--k",
      3,
      "--features",
      "v",
      "--verbose"
    };
    Cli run = Cli.run(ArrayUtils.addAll(job, flags)).succeeds();
    Dataset<Row> rows = spark.table(name);
    Dataset<Row> expected =
        new RandomProjection()
            .setMethod("gaussian")
            .setK(3)
            .setInputCol("v")
            .fit(rows)
            .transform(rows)
            .drop("v");
    Dataset<Row> written = spark.read().parquet(output.toString());
    assertThat(written.schema().catalogString()).isEqualTo(expected.schema().catalogString());
    assertThat(written.collectAsList())
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(expected.collectAsList());
    return run.err();
  }

  @Test
  void partitionsHaveTheCatalogsValuesAndADroppedOneIsGone() {
    sql(
        "ALTER TABLE @ PARTITION (shard = '007', day = '2020-02-29') RENAME TO PARTITION (shard = '8', day = '1582-10-10')");
    sql("ALTER TABLE @ DROP PARTITION (shard = 'a b/%', day = '2020-02-29')");

    sql(
        "ALTER TABLE @ ADD PARTITION (shard = 'elsewhere', day = '2001-01-01') LOCATION '"
            + folder
            + "/shard=no'");
    sql(
        "INSERT INTO @ SELECT id, "
            + VECTOR
            + ", 'elsewhere', date'2001-01-01' FROM range(50, 55)");
    assertThat(agreed(table)).contains(DIRECT, "Read 25 rows");

    sql(
        "ALTER TABLE @ ADD PARTITION (shard = 'twice', day = '2001-01-01') LOCATION '"
            + folder
            + "/shard=no'");
    assertThat(agreed(table)).doesNotContain(DIRECT, READ_DIRECTLY);
  }

  @Test
  void anAddedColumnIsNullInOldFilesUnlessItHasADefault() {
    sql("ALTER TABLE @ ADD COLUMN note STRING");
    sql("INSERT INTO @ SELECT id, " + VECTOR + ", 'new', 'x', date'2021-01-01' FROM range(40, 44)");
    assertThat(agreed(table)).contains(READ_DIRECTLY);
    sql("ALTER TABLE @ ADD COLUMN weight INT DEFAULT 7");
    assertThat(agreed(table)).doesNotContain(DIRECT, READ_DIRECTLY);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "* FROM @ WHERE id > 4",
        "id, v, mask(shard) AS shard FROM @",
        "id, reverse(v) AS v FROM @"
      })
  void aFilterOrAMaskIsNeverPassedOver(String view) {
    sql("CREATE VIEW @_view AS SELECT " + view);
    assertThat(agreed(table + "_view")).doesNotContain(DIRECT, READ_DIRECTLY);
  }

  @Test
  void aCacheAnOptionOrAnotherTypeIsLeftToSpark() {
    sql("CACHE TABLE @");
    assertThat(agreed(table)).doesNotContain(DIRECT, READ_DIRECTLY);
    sql("UNCACHE TABLE @");
    assertThat(agreed(table, "--read-option", "datetimeRebaseMode=LEGACY"))
        .doesNotContain(DIRECT, READ_DIRECTLY);
    spark.range(50, 55).selectExpr("id AS ID", VECTOR + " AS v").write().parquet(folder + "/upper");
    sql(
        "ALTER TABLE @ ADD PARTITION (shard = 'u', day = '2001-01-01') LOCATION '"
            + folder
            + "/upper'");
    assertThat(agreed(table)).doesNotContain(DIRECT, READ_DIRECTLY);
  }

  @Test
  void theOtherCommandsGetDirectlyReadRows() {
    Input input = Input.read(spark, "table:" + table, new ReadOptions(), notice -> {});
    assertThat(input.sparkSource().orElseThrow().readsPages()).isTrue();
    Dataset<Row> expected =
        spark
            .table(table)
            .select(
                functions.col("id"),
                functions.col("shard"),
                functions.col("day"),
                org.apache.spark.ml.functions.array_to_vector(functions.col("v")));
    assertThat(input.rows().collectAsList())
        .containsExactlyInAnyOrderElementsOf(expected.collectAsList());
    assertThat(input.rowsWithPositions("at").drop("at").collectAsList())
        .isEqualTo(input.rows().collectAsList());
  }
}
