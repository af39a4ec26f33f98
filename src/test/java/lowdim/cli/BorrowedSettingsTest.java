package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BorrowedSettingsTest {
  private static final String BATCH = "spark.sql.parquet.columnarReaderBatchSize";

  private static final SparkSession spark = LocalSpark.session();

  /** The view makes its row from the setting at the time when the job reads it. */
  @ParameterizedTest
  @CsvSource({", 128", "8192, 128", "16, 16"})
  void theJobReadsInSmallBatchesAndLeavesTheSessionAsItWas(
      String own, double seen, @TempDir Path folder) throws IOException {
    UDF0<Double> batch = () -> Double.valueOf(spark.conf().get(BATCH));
    spark
        .range(1)
        .select(functions.udf(batch, DataTypes.DoubleType).asNondeterministic().apply().as("batch"))
        .createOrReplaceTempView("batches");
    Optional.ofNullable(own).ifPresent(value -> spark.conf().set(BATCH, value));
    try {
      var before = spark.conf().getAll();
      Path output = folder.resolve("out.csv");
      Object[] job = {
        "project", "--input", "table:batches", "--output", output, "--method", "subspace", "--k", 1
      };

      Cli.run(job).succeeds();
      assertThat(Double.valueOf(Files.readAllLines(output).get(1))).isEqualTo(seen);
      assertThat(spark.conf().getAll()).isEqualTo(before);

      Cli.run(job).refuses("--overwrite");
      assertThat(spark.conf().getAll()).isEqualTo(before);
    } finally {
      spark.conf().unset(BATCH);
      spark.catalog().dropTempView("batches");
    }
  }
}
