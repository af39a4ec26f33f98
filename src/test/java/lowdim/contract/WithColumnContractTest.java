package lowdim.contract;

import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import lowdim.contract.ProjectionContractTest.ForEveryMethod;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.internal.core.methods.Method;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.Logger;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With its defaults, a projection leaves a DataFrame as usable as {@code withColumn} does. */
class WithColumnContractTest {
  @TempDir static Path folder;
  private static String files;

  @BeforeAll
  static void write() {
    files = folder.resolve("rows").toString();
    Fixture.table().write().parquet(files);
  }

  @ForEveryMethod
  void theInputsColumnsStayInReach(Method method) {
    for (String onInvalid : List.of("error", "skip")) {
      ProjectionModel<?> model = Fixture.model(method);
      model.setHandleInvalid(onInvalid);
      model.setOutputCol("a.b");
      Dataset<Row> rows = LocalSpark.session().read().parquet(files).as("t");
      Dataset<Row> after = model.transform(rows);

      assertThat(after.drop(rows.col("features")).columns()).containsExactly("id", "label", "a.b");
      assertThat(after.schema()).isEqualTo(model.transformSchema(rows.schema()));
      Column[] facts = {
        rows.col("id"), col("t.label"), col("_metadata.row_index"), functions.input_file_name()
      };
      Dataset<Row> both = after.select(ArrayUtils.add(facts, col("`a.b`")));
      assertThat(
              both.collectAsList().stream()
                  .map(row -> RowFactory.create(row.get(0), row.get(1), row.get(2), row.get(3))))
          .containsExactlyElementsOf(rows.select(facts).collectAsList());
    }
  }

  @ForEveryMethod
  void filtersAndPruningReachTheScan(Method method) {
    ProjectionModel<?> model = Fixture.model(method);
    Dataset<Row> rows = LocalSpark.session().read().parquet(files);
    assertThat(plan(model.transform(rows).select("id"))).contains("ReadSchema: struct<id:int>");
    for (String onInvalid : List.of("error", "keep", "skip")) {
      model.setHandleInvalid(onInvalid);
      assertThat(plan(model.transform(rows).where("id = 5").select("projected")))
          .containsPattern("PushedFilters: .*EqualTo\\(id,5\\)")
          .contains("ReadSchema: struct<id:int,features:");
    }
  }

  @Test
  void aLargeMatrixBehavesAlikeAndAdvisesBlocksOnce() {
    Dataset<Row> rows = LocalSpark.session().read().parquet(files);
    RandomProjection large = new RandomProjection().setMethod("gaussian").setK(2000);
    RandomProjectionModel model = large.fit(rows);

    assertThat(warningsOf(() -> model.transform(rows)))
        .singleElement()
        .asString()
        .contains(model.uid(), "setBlocks(true)");
    assertThat(warningsOf(() -> model.copy(ParamMap.empty()).transform(rows))).isEmpty();
    assertThat(plan(model.transform(rows).select(rows.col("id"))))
        .contains("ReadSchema: struct<id:int>");
    for (RandomProjection quiet :
        List.of(
            large.copy(ParamMap.empty()).setBlocks(true),
            large.copy(ParamMap.empty()).setBlocks(false),
            large.copy(ParamMap.empty()).setK(8),
            large.copy(ParamMap.empty()).setMethod("sparse-sign"))) {
      assertThat(warningsOf(() -> quiet.fit(rows).transform(rows))).as("%s", quiet).isEmpty();
    }
  }

  private static String plan(Dataset<Row> rows) {
    return rows.queryExecution().executedPlan().toString();
  }

  private static List<String> warningsOf(Runnable action) {
    List<String> warnings = new ArrayList<>();
    AbstractAppender listener =
        new AbstractAppender("listener", null, null, false, null) {
          @Override
          public void append(LogEvent event) {
            warnings.add(event.getMessage().getFormattedMessage());
          }
        };
    listener.start();
    Logger log = (Logger) LogManager.getLogger(RandomProjectionModel.class);
    Level before = log.getLevel();
    log.addAppender(listener);
    Configurator.setLevel(log, Level.WARN);
    try {
      action.run();
    } finally {
      log.removeAppender(listener);
      Configurator.setLevel(log, before);
    }
    return warnings;
  }

  @Test
  void aRowOfABlockKeepsTheNameOfItsFile(@TempDir Path folder) {
    LocalSpark.session()
        .range(0, 40, 1, 8)
        .selectExpr("array(double(id), 1) AS features", "spark_partition_id() AS part")
        .write()
        .parquet(folder + "/in");
    Dataset<Row> rows = LocalSpark.session().read().parquet(folder + "/in");
    assertThat(
            new RandomProjection()
                .setK(1)
                .setBlocks(true)
                .fit(rows)
                .transform(rows)
                .selectExpr("part", "input_file_name()")
                .collectAsList())
        .hasSize(40)
        .allSatisfy(row -> assertThat(row.getString(1)).contains("/part-0000" + row.getInt(0)));
  }
}
