package lowdim.internal.ml.udf;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import lowdim.classification.LinearSVM;
import lowdim.cli.Cli;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.feature.RandomQuantizer;
import lowdim.sql.Functions;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import scala.runtime.BoxedUnit;

/** The unboxed route against plain UDFs, which a session gets here by refusing the probe. */
class ArrayUdfTest {
  @TempDir static Path folder;

  private static SparkSession fast;
  private static SparkSession refusing;

  @BeforeAll
  static void prepare() {
    fast = LocalSpark.session().newSession();
    refusing = refusingCatalystCalls();
    // The few values get a dictionary.
    String value =
        "CASE WHEN id = 7 AND j = 3 THEN NULL WHEN id = 9 THEN double('nan') ELSE id * j % 11 - 5.5 END";
    fast.range(0, 40, 1, 1)
        .selectExpr(
            "id",
            "double(id % 2) AS label",
            "CASE id WHEN 5 THEN NULL WHEN 6 THEN array() ELSE transform(sequence(1, 12), j -> double("
                + value
                + ")) END AS doubles")
        .selectExpr("*", "cast(doubles AS array<float>) AS floats")
        .write()
        .parquet(folder + "/rows");
  }

  private static SparkSession refusingCatalystCalls() {
    SparkSession usual = LocalSpark.session();
    SparkSession.clearActiveSession();
    SparkSession.clearDefaultSession();
    SparkSession refuses =
        SparkSession.builder()
            .withExtensions(
                extensions -> {
                  extensions.injectCheckRule(
                      session ->
                          plan -> {
                            if (plan.toString().contains("UDF.apply")) {
                              throw new SecurityException(
                                  "Expressions of libraries are not allowed");
                            }
                            return BoxedUnit.UNIT;
                          });
                  return BoxedUnit.UNIT;
                })
            .config("spark.sql.artifact.isolation.enabled", "false")
            .getOrCreate();
    SparkSession.setDefaultSession(usual);
    SparkSession.clearActiveSession();
    return refuses;
  }

  private static Dataset<Row> rows(SparkSession spark) {
    return spark.read().parquet(folder + "/rows");
  }

  private static Dataset<Row> valid(SparkSession spark) {
    return rows(spark).where("id > 9");
  }

  private static List<String> formsIn(SparkSession spark, String column) {
    UDF1<Object, String> form =
        cell ->
            cell == null
                ? "null"
                : cell instanceof scala.collection.Seq ? "boxed" : cell.getClass().getSimpleName();
    Dataset<Row> rows = rows(spark).where("id BETWEEN 4 AND 7");
    return rows
        .select(ArrayUdf.of(form, DataTypes.StringType).apply(rows, rows.col(column)))
        .collectAsList()
        .stream()
        .map(row -> row.getString(0))
        .toList();
  }

  @Test
  void listsComeUnboxedUnlessTheProbeFailsOrTheSettingForbidsIt() {
    assertThat(formsIn(fast, "floats")).containsExactly("float[]", "null", "float[]", "boxed");
    assertThat(formsIn(fast, "doubles")).containsExactly("double[]", "null", "double[]", "boxed");
    assertThat(ArrayUdf.route(fast)).isEqualTo("unboxed");
    assertThat(Cli.run("info").succeeds().out()).containsPattern("arrays +unboxed");

    SparkSession plain = fast.newSession();
    plain.conf().set(ArrayUdf.PLAIN, true);
    assertThat(ArrayUdf.route(plain)).contains("plain UDFs", ArrayUdf.PLAIN);
    assertThat(ArrayUdf.route(refusing)).contains("plain UDFs", "are not allowed");
    for (SparkSession spark : List.of(plain, refusing)) {
      assertThat(formsIn(spark, "floats")).containsExactly("boxed", "null", "boxed", "boxed");
    }
  }

  private static List<Row> agreed(Transformer model) {
    Dataset<Row> unboxed = model.transform(rows(fast));
    Dataset<Row> plain = model.transform(rows(refusing));
    assertThat(unboxed.schema()).isEqualTo(plain.schema());
    // As text, in which NaN equals itself.
    List<Row> results = unboxed.collectAsList();
    assertThat(unboxed.selectExpr("string(struct(*))").collectAsList())
        .isEqualTo(plain.selectExpr("string(struct(*))").collectAsList());
    return results;
  }

  @ParameterizedTest
  @CsvSource({
    "floats, array<float>, keep, false",
    "floats, array<float>, skip, true",
    "doubles, array<double>, skip, false",
    "doubles, array<double>, keep, true",
    "floats, vector, keep, false"
  })
  void bothRoutesProjectAlike(String column, String type, String onInvalid, boolean blocks) {
    RandomProjectionModel model =
        new RandomProjection()
            .setMethod("gaussian")
            .setK(3)
            .setInputCol(column)
            .setOutputType(type)
            .setHandleInvalid(onInvalid)
            .setBlocks(blocks)
            .fit(valid(fast));
    List<Row> results = agreed(model);
    assertThat(results).hasSize(onInvalid.equals("skip") ? 36 : 40);
    assertThat(results).filteredOn(row -> !row.isNullAt(4)).hasSize(36);
    Row last = results.get(results.size() - 1);
    double[] expected =
        model
            .project(Vectors.dense(last.<Double>getList(2).stream().mapToDouble(x -> x).toArray()))
            .toArray();
    if (type.equals("array<double>")) {
      assertThat(last.<Double>getList(4).stream().mapToDouble(x -> x).toArray())
          .isEqualTo(expected);
    }
  }

  @Test
  void bothRoutesEncodeAndClassifyAlike() {
    assertThat(
            agreed(
                new RandomQuantizer()
                    .setInputCol("floats")
                    .setHandleInvalid("skip")
                    .fit(valid(fast))))
        .hasSize(36);
    assertThat(
            agreed(
                new LinearSVM()
                    .setFeaturesCol("doubles")
                    .setHandleInvalid("skip")
                    .fit(valid(fast))))
        .hasSize(36);
  }

  @ParameterizedTest
  @CsvSource({"5, is null", "6, has 0 features", "7, has null at index 2", "9, has NaN at index 0"})
  void bothRoutesNameABadRowAlike(int id, String fault) {
    RandomProjectionModel model =
        new RandomProjection()
            .setMethod("gaussian")
            .setK(3)
            .setInputCol("floats")
            .setBlocks(id == 7)
            .fit(valid(fast));
    for (SparkSession spark : List.of(fast, refusing)) {
      assertThatThrownBy(() -> model.transform(rows(spark).where("id = " + id)).collect())
          .hasStackTraceContaining("A row of the column 'floats' " + fault);
    }
  }

  @Test
  void aCarriedListThatCannotBeNullStaysSo() {
    Dataset<Row> rows = valid(fast).selectExpr("floats", "array(-0f, float(id)) AS pair");
    RandomProjectionModel model =
        new RandomProjection()
            .setMethod("gaussian")
            .setK(3)
            .setInputCol("floats")
            .setBlocks(true)
            .fit(rows);
    assertThat(model.transform(rows).schema()).isEqualTo(model.transformSchema(rows.schema()));
    assertThat(model.transform(rows).first().<Float>getList(1)).containsExactly(-0f, 10f);
  }

  @Test
  void aFunctionOfSqlCanBeGroupedByAndCached() {
    String call = "lowdim_project(floats, 'gaussian', 2, 1)";
    String query =
        "SELECT " + call + " AS p, count(*) FROM valid GROUP BY " + call + " ORDER BY " + call;
    List<List<Row>> answers = new ArrayList<>();
    for (SparkSession spark : List.of(fast, refusing)) {
      Functions.register(spark);
      valid(spark).createOrReplaceTempView("valid");
      answers.add(spark.sql(query).collectAsList());
    }
    assertThat(answers.get(0)).hasSize(11).isEqualTo(answers.get(1));
    Dataset<Row> cached = fast.sql(query).cache();
    assertThat(fast.sql(query).storageLevel().useMemory()).isTrue();
    cached.unpersist();
    assertThatThrownBy(() -> fast.sql("SELECT lowdim_project(floats) FROM valid"))
        .hasMessageContaining("takes 4 arguments");
  }

  @Test
  void aTransformLeavesNothingInTheSessionAndStartsNoJob() {
    SparkSession spark = fast.newSession();
    Dataset<Row> rows = valid(spark);
    RandomProjectionModel model =
        new RandomProjection().setK(3).setInputCol("floats").fit(valid(fast));
    Object before = contents(spark);
    spark.sparkContext().setJobGroup("transform", "", false);
    Dataset<Row> projected = model.transform(rows);
    spark.sparkContext().clearJobGroup();
    assertThat(projected.collectAsList()).hasSize(30);
    assertThat(spark.sparkContext().statusTracker().getJobIdsForGroup("transform")).isEmpty();
    assertThat(contents(spark)).isEqualTo(before);
  }

  private static Object contents(SparkSession spark) {
    return List.of(
        spark.conf().getAll(),
        spark.sql("SHOW CATALOGS").collectAsList(),
        spark.sql("SHOW USER FUNCTIONS").collectAsList(),
        spark.sql("SHOW VIEWS").collectAsList());
  }
}
