package lowdim.internal.io.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PagedVectorsTest {
  private final SparkSession spark = LocalSpark.session();

  @ParameterizedTest
  @CsvSource({
    "float, v1, snappy, true, false",
    "double, v2, zstd, true, false",
    "float, v2, uncompressed, false, false",
    "double, v1, gzip, false, true"
  })
  void givesWhatSparkReads(
      String type,
      String version,
      String codec,
      boolean dictionary,
      boolean legacy,
      @TempDir Path folder)
      throws IOException {
    SparkSession writing = spark.newSession();
    writing.conf().set("spark.sql.parquet.writeLegacyFormat", legacy);
    // The first rows repeat their values, so a dictionary starts and is then given up.
    String value =
        "CAST(if(id % 50 = 7 AND j = 3, NULL, if(id < 300, j, sin(id * j))) AS " + type + ")";
    writing
        .range(0, 1500, 1, 1)
        .selectExpr(
            "id",
            "array(1D) AS other",
            "CASE id % 97 WHEN 5 THEN NULL WHEN 6 THEN array() ELSE transform(sequence(1, 20), j -> "
                + value
                + ") END AS v")
        .write()
        .option("compression", codec)
        .option("parquet.writer.version", version)
        .option("parquet.enable.dictionary", dictionary)
        .option("parquet.page.size", 2048)
        .option("parquet.dictionary.page.size", 2048)
        .option("parquet.block.size", 40_000)
        .mode("overwrite")
        .parquet(folder.toString());
    Storage storage = Storage.of(spark);
    Dataset<Row> stored = spark.read().parquet(folder.toString());
    DataFile file = DataFile.ofUri(stored.inputFiles()[0]);
    Footer footer = Footer.of(file, Footer.ofParquet(storage, file), Long.MAX_VALUE);
    Column paged =
        new PagedVectors(storage, uri -> footer, stored.schema().apply("v"))
            .column(
                stored,
                functions.col("_metadata.file_path"),
                functions.col("_metadata.row_index").plus(1));
    for (String filter : List.of("true", "id % 400 > 390")) {
      List<Row> rows =
          spark
              .read()
              .parquet(folder.toString())
              .where(filter)
              .select(functions.col("v"), paged)
              .collectAsList();
      assertThat(rows).hasSize(filter.equals("true") ? 1500 : 27);
      assertThat(rows).allSatisfy(row -> assertThat(row.get(1)).isEqualTo(row.get(0)));
    }
    Path other = folder.resolve("other");
    spark.range(3).selectExpr("array(1f) AS v").coalesce(1).write().parquet(other.toString());
    DataFile changed = DataFile.ofUri(spark.read().parquet(other.toString()).inputFiles()[0]);
    Footer earlier = Footer.of(file, Footer.ofParquet(storage, changed), Long.MAX_VALUE);
    assertThatThrownBy(() -> ParquetFile.unchanged(storage, earlier))
        .hasMessageContaining("changed while the job ran");
  }
}
