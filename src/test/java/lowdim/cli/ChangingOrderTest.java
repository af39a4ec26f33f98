package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.evaluation.sweep.Sweep;
import lowdim.internal.evaluation.sweep.SweepInput;
import lowdim.internal.io.Input;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

/** Inputs that give their rows in another order each time they are read, as after a shuffle. */
class ChangingOrderTest {
  private static final int ROWS = 60;
  private static final AtomicInteger READS = new AtomicInteger();

  private final SparkSession spark = LocalSpark.session();
  @TempDir private Path folder;

  /** Row i has the id i, and the features i * i and 0. */
  private void restless(boolean otherRowsAreInvalid) {
    JavaRDD<Row> rows =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            // With fewer partitions than cores, evaluate would shuffle the rows, which keeps them.
            .parallelize(List.of(0), 2)
            .flatMap(
                unused -> {
                  int read = READS.incrementAndGet();
                  List<Row> all = new ArrayList<>();
                  for (int i = 0; i < ROWS; i++) {
                    all.add(
                        RowFactory.create(
                            i,
                            (double) i * i,
                            otherRowsAreInvalid && i % 20 == read % 20 ? null : 0.0));
                  }
                  Collections.shuffle(all, new Random(read));
                  return all.iterator();
                });
    spark
        .createDataFrame(rows, StructType.fromDDL("id INT, x DOUBLE, y DOUBLE"))
        .createOrReplaceTempView("restless");
  }

  @AfterEach
  void dropView() {
    spark.catalog().dropTempView("restless");
  }

  private Cli project(String output, String onInvalid) {
    return Cli.run(
            "project",
            "--input",
            "table:restless",
            "--features",
            "x,y",
            "--output",
            folder.resolve(output),
            "--method",
            "subspace",
            "--k",
            2,
            "--on-invalid",
            onInvalid)
        .succeeds();
  }

  private List<String> lines(String name) throws IOException {
    List<String> lines = Files.readAllLines(folder.resolve(name));
    return lines.subList(1, lines.size());
  }

  @ParameterizedTest
  @ValueSource(strings = {"o.npy", "o.libsvm"})
  void aMatrixLinesUpWithItsKeptColumns(String output) throws IOException {
    restless(false);
    project(output, "error");

    List<Row> matrix =
        Input.read(spark, folder.resolve(output).toString(), new ReadOptions(), notice -> {})
            .rows()
            .collectAsList();
    assertThat(matrix.stream().map(row -> Math.sqrt(row.<Vector>getAs("features").apply(0))))
        .hasSize(ROWS)
        .isEqualTo(lines(output + ".kept.csv").stream().map(Double::valueOf).toList());
  }

  @Test
  void eachRowIsEitherWrittenOrRejected() throws IOException {
    restless(true);
    project("o.csv", "skip");

    Stream<String> written = lines("o.csv").stream().map(line -> line.replaceFirst(",.*", ""));
    Stream<String> rejected =
        lines("o.csv.rejected.csv").stream()
            .map(line -> line.replaceFirst(".*id\"\":(\\d+).*", "$1"));
    assertThat(Stream.concat(written, rejected).map(Integer::valueOf))
        .containsExactlyInAnyOrderElementsOf(IntStream.range(0, ROWS).boxed().toList());
  }

  @Test
  void aPositionNamesTheSameRowInEveryJob() {
    restless(false);
    Dataset<Row> numbered =
        Input.read(spark, "table:restless", new ReadOptions(), notice -> {})
            .rowsWithPositions("at");

    assertThat(numbered.collectAsList()).hasSize(ROWS).isEqualTo(numbered.collectAsList());
  }

  @Test
  void recallHoldsWhenSparkLosesItsCacheAndReadsTheRowsAgain() {
    restless(false);
    Dataset<Row> rows = spark.table("restless").selectExpr("array(x, sin(x)) AS features");
    SweepFlags flags =
        CommandLine.populateCommand(
            new SweepFlags(), "--methods=orthonormal", "--k=2", "--repeats=1");
    Sweep.Listener losingCaches =
        new Sweep.Listener() {
          @Override
          public void step(String description) {
            if (description.endsWith("fit")) {
              JavaSparkContext.fromSparkContext(spark.sparkContext())
                  .getPersistentRDDs()
                  .values()
                  .forEach(rdd -> rdd.unpersist(true));
            }
          }

          @Override
          public void inputRead() {}

          @Override
          public void finished(JsonNode result) {}
        };

    Sweep.Result result =
        Sweep.run(
            flags.plan(false, false, List.of(), null),
            SweepInput.of(rows, "features", "", "", ""),
            null,
            losingCaches);

    // A rotation keeps every distance.
    assertThat(result.json().at("/results/1/recallAt10").asDouble()).isOne();
  }
}
