package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.ml.columns.Columns;
import lowdim.testing.LocalSpark;
import lowdim.testing.SampleRows;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.Appender;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.util.LongAccumulator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FitWarningTest {
  private static final String PACKAGE = "lowdim.feature";
  private static final int D = 2000;

  private final Dataset<Row> sparse = SampleRows.table(SampleRows.sparse(20, D, 5));
  private final StringWriter log = new StringWriter();
  private final Appender appender =
      WriterAppender.newBuilder().setName("warnings").setTarget(log).build();

  @BeforeEach
  void listen() {
    Configurator.setLevel(PACKAGE, Level.WARN);
    appender.start();
    ((Logger) LogManager.getLogger(PACKAGE)).addAppender(appender);
  }

  @AfterEach
  void stopListening() {
    ((Logger) LogManager.getLogger(PACKAGE)).removeAppender(appender);
    Configurator.setLevel(PACKAGE, Level.OFF);
  }

  @Test
  void eachUnsuitableStageWarns() {
    new RandomSubspace().setK(10).fit(SampleRows.table(SampleRows.spikyPair(D)));
    new RandomProjection().setMethod("very-sparse").setK(10).fit(sparse);
    new StratifiedRandomSubspace().setK(10).fit(sparse);
    assertThat(log.toString())
        .contains("subspace does not", "very-sparse does not", "stratified does not");
  }

  @Test
  void suitableStagesAreSilent() {
    new RandomSubspace().setK(10).fit(SampleRows.table(SampleRows.flat(20, D)));
    new RandomProjection().setMethod("sparse-sign").setK(10).fit(sparse);
    List<Point> padded =
        SampleRows.flat(20, 50).stream()
            .map(row -> Point.dense(Arrays.copyOf(row.values(), D)))
            .toList();
    new RandomSubspace().setK(10).setDropConstant(true).fit(SampleRows.table(padded));
    assertThat(log.toString()).isEmpty();
  }

  @Test
  void aBorrowedBoundIsCalledAHeuristic() {
    new RandomProjection().setMethod("gaussian").setEpsilon(0.5).fit(sparse);
    assertThat(log.toString()).isEmpty();
    new RandomProjection().setMethod("hadamard").setEpsilon(0.5).fit(sparse);
    assertThat(log.toString()).contains("hadamard has no bound", "heuristic");
  }

  @Test
  void theWarningNeverCostsAScan() {
    LongAccumulator read = LocalSpark.session().sparkContext().longAccumulator();
    Dataset<Row> rows =
        generated(
            id -> {
              read.add(1);
              return Vectors.sparse(D, new int[] {(int) (id % D)}, new double[] {1});
            });
    new RandomSubspace().setK(10).setNumFeatures(D).fit(rows);
    new RandomProjection().setK(10).fit(rows);
    new RandomSubspace().setK(10).fit(rows.repartition(3));
    assertThat(read.value()).isZero();
    new RandomSubspace().setK(10).fit(rows);
    assertThat(read.value()).isBetween(2L, 200L);
    assertThat(log.toString()).contains("subspace does not suit");
  }

  @Test
  void aStreamAnEmptyTableAndUnreadableRowsStillFit() {
    Dataset<Row> stream =
        LocalSpark.session().readStream().schema(sparse.schema()).parquet("src/test/resources");
    Dataset<Row> unreadable =
        generated(
            id -> {
              throw new IOException("unreadable");
            });
    for (Dataset<Row> rows : List.of(stream, sparse.limit(0), unreadable)) {
      assertThat(new RandomSubspace().setK(10).fit(rows).getNumFeatures()).isEqualTo(D);
    }
    assertThat(log.toString()).isEmpty();
  }

  private Dataset<Row> generated(UDF1<Long, Vector> row) {
    return LocalSpark.session()
        .range(0, 100_000, 1, 4)
        .select(
            functions
                .udf(row, Columns.VECTOR)
                .apply(functions.col("id"))
                .as("features", sparse.schema().apply("features").metadata()));
  }
}
