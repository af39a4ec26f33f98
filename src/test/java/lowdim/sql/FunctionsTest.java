package lowdim.sql;

import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomQuantizerModel;
import lowdim.feature.RandomSubspace;
import lowdim.internal.BadInputException;
import lowdim.internal.core.methods.Methods;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.stage.ProjectionEstimator;
import lowdim.internal.ml.stage.ProjectionModel;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.PCA;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The functions against the stages, which have their own tests against the formulas. */
@Tag("slow")
class FunctionsTest {
  private static final SparkSession SPARK = LocalSpark.session();
  private static final String SAVED =
      new File("src/test/resources/models/format-1").getAbsolutePath() + "/";

  @TempDir private Path folder;

  @BeforeAll
  static void register() {
    Functions.register(SPARK);
  }

  private static Dataset<Row> rows(int width, String type) {
    return SPARK
        .range(0, 12, 1, 2)
        .selectExpr(
            "id",
            "transform(sequence(1, "
                + width
                + "), j -> "
                + type
                + "(9 * sin(id * j))) AS features");
  }

  private static void assertEqual(Dataset<Row> rows, String expression) {
    List<Row> pairs = rows.selectExpr("projected", expression).collectAsList();
    assertThat(pairs)
        .isNotEmpty()
        .allSatisfy(pair -> assertThat(pair.<Object>getAs(1)).isNotNull().isEqualTo(pair.get(0)));
  }

  static Stream<String> seeded() {
    return Stream.concat(Methods.seededNames().stream(), Stream.of("subspace"));
  }

  @ParameterizedTest
  @MethodSource("seeded")
  void aSeedGivesTheBitsOfTheStage(String method) {
    ProjectionEstimator<?, ?> stage =
        method.equals("subspace") ? new RandomSubspace() : new RandomProjection().setMethod(method);
    stage.setK(7);
    stage.setSeed(1L << 40);
    stage.setNumFeatures(50);
    stage.setOutputType("array<float>");
    Dataset<Row> rows = rows(50, "float");
    assertEqual(
        stage.fit(rows).transform(rows),
        "lowdim_project(features, '" + method + "', 7, 1099511627776)");
  }

  @Test
  void everyKindOfRowWorksAndAutoChoosesAsTheStageDoes() {
    RandomProjection stage = new RandomProjection().setK(300).setOutputType("array<float>");
    StructType schema = new StructType().add("features", Columns.VECTOR);
    Row sparse =
        RowFactory.create(Vectors.sparse(1 << 22, new int[] {3, 4_000_000}, new double[] {1, 2}));
    for (Dataset<Row> rows :
        List.of(
            rows(20, "int"),
            rows(1000, "double"),
            SPARK.createDataFrame(List.of(sparse), schema))) {
      assertEqual(stage.fit(rows).transform(rows), "lowdim_project(features, 'AUTO', 300L, 1Y)");
    }
    assertThat(
            SPARK
                .sql(
                    "SELECT lowdim_project(array(1.5, 2.0), 'gaussian', 3, 1) = lowdim_project(array(1.5D, 2D), 'gaussian', 3, 1)")
                .first()
                .getBoolean(0))
        .isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "stratified", "kernel-supervised", "randomized-pca"})
  void aSavedProjectionGivesItsOwnBits(String name) {
    ProjectionModel<?> model = StageReader.loadAny(SPARK, SAVED + name, ProjectionModel.class);
    model.setOutputType("array<float>");
    assertEqual(
        model.transform(rows(36, "float")), "lowdim_transform(features, '" + SAVED + name + "')");
  }

  @Test
  void aPipelineGivesItsCodesAndDistances() throws IOException {
    Dataset<Row> rows = rows(36, "double");
    Dataset<Row> vectors =
        rows.withColumn(
            "features", org.apache.spark.ml.functions.array_to_vector(rows.col("features")));
    PipelineStage[] stages = {
      new PCA().setK(9).setInputCol("features").setOutputCol("a"),
      new RandomProjection()
          .setK(8)
          .setInputCol("a")
          .setOutputCol("b")
          .setOutputType("array<float>"),
      new RandomQuantizer().setInputCol("b").setMetric("cosine")
    };
    PipelineModel model = new Pipeline().setStages(stages).fit(vectors);
    model.save(folder + "/model");
    Dataset<Row> coded = model.transform(vectors);
    assertEqual(coded, "lowdim_encode(features, '" + folder + "/model')");

    RandomQuantizerModel quantizer = (RandomQuantizerModel) model.stages()[2];
    List<Row> pairs =
        coded
            .select("features", "b")
            .crossJoin(coded.select("projected"))
            .select(
                expr("lowdim_distance(features, projected, '" + folder + "/model')"),
                expr("cast(b AS array<double>)"),
                expr("projected"))
            .collectAsList();
    assertThat(pairs).hasSize(144);
    for (Row pair : pairs) {
      Vector query = Vectors.dense(pair.<Double>getList(1).stream().mapToDouble(x -> x).toArray());
      assertThat(pair.getDouble(0)).isEqualTo(quantizer.estimateDistance(query, pair.getAs(2)));
    }
  }

  @Test
  void theDistanceByDotIsMinusTheProductWithTheDecodedRow() throws IOException {
    Dataset<Row> rows = rows(36, "double");
    RandomQuantizerModel quantizer = new RandomQuantizer().setMetric("dot").fit(rows);
    quantizer.save(folder + "/model");
    List<Row> pairs =
        rows.crossJoin(quantizer.transform(rows).select("projected"))
            .selectExpr(
                "lowdim_distance(features, projected, '" + folder + "/model')",
                "features",
                "projected")
            .collectAsList();
    assertThat(pairs).hasSize(144);
    for (Row pair : pairs) {
      List<Double> query = pair.getList(1);
      Vector decoded = quantizer.decode(pair.<byte[]>getAs(2));
      double product =
          IntStream.range(0, 36).mapToDouble(j -> query.get(j) * decoded.apply(j)).sum();
      // Products are at most 36 * 81, and single precision leaves about 1e-6 of that.
      assertThat(pair.getDouble(0)).isCloseTo(-product, within(0.003));
    }
  }

  @Test
  void aModelThatIsSavedOverAnotherIsUsedAtOnce() throws IOException {
    Dataset<Row> inTasks = rows(10, "float");
    // Spark's optimizer works these out on the driver.
    Dataset<Row> onDriver = SPARK.createDataFrame(inTasks.collectAsList(), inTasks.schema());
    RandomProjection stage = new RandomProjection().setK(3).setOutputType("array<float>");
    for (int seed = 1; seed <= 2; seed++) {
      RandomProjectionModel model = stage.setSeed(seed).fit(inTasks);
      model.write().overwrite().save(folder + "/model");
      assertEqual(model.transform(inTasks), "lowdim_transform(features, '" + folder + "/model')");
      assertEqual(model.transform(onDriver), "lowdim_transform(features, '" + folder + "/model')");
    }
  }

  @Test
  void nullInAnyArgumentGivesNull() {
    Row nulls =
        SPARK
            .sql(
                """
            SELECT lowdim_project(null, 'gaussian', 2, 1), lowdim_project(array(1), null, 2, 1),
              lowdim_project(array(1), 'gaussian', null, 1), lowdim_project(array(1), 'gaussian', 2, null),
              lowdim_transform(null, 'm'), lowdim_transform(array(1), null),
              lowdim_encode(null, 'm'), lowdim_encode(array(1), null), lowdim_distance(null, X'00', 'm'),
              lowdim_distance(array(1), null, 'm'), lowdim_distance(array(1), X'00', null)
            """)
            .first();
    assertThat(IntStream.range(0, nulls.size())).allMatch(nulls::isNullAt);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      lowdim_project(ROW, 'gausian', 2, 1) | method cannot be 'gausian'. Give one of auto, subspace
      lowdim_project(ROW, 'stratified', 2, 1) | save a fitted model
      lowdim_project(ROW, 2, 'gaussian', 1) | method cannot be 2
      lowdim_project(ROW, 'gaussian', 0, 1) | k cannot be 0
      lowdim_project(ROW, 'gaussian', 4294967298, 1) | k cannot be 4294967298
      lowdim_project(ROW, 'gaussian', 2, 1.5) | seed cannot be 1.5
      lowdim_project(ROW, 'orthonormal', 37, 1) | Set k to 36 or less
      lowdim_project('1,2', 'gaussian', 2, 1) | vector cannot be '1,2'
      lowdim_project(array('1'), 'gaussian', 2, 1) | Give an array of at least one number
      lowdim_project(array(), 'gaussian', 2, 1) | vector cannot be []
      lowdim_project(array(1F, null), 'gaussian', 2, 1) | has null at index 1
      lowdim_project(array(1e300), 'gaussian', 2, 1) | overflows
      lowdim_transform(array(1, 2), '@gaussian') | has 2 features instead of 36
      lowdim_transform(ROW, '@absent') | holds no saved lowdim stage
      lowdim_transform(ROW, '@svm') | LinearSVMModel is no fitted projection
      lowdim_transform(ROW, '@quantize') | Call lowdim_encode
      lowdim_encode(ROW, '@gaussian') | makes no codes
      lowdim_distance(ROW, ROW, '@quantize') | Give a binary code
      lowdim_distance(ROW, lowdim_encode(ROW, '@quantize-projection'), '@quantize') | Use the model that made these codes
      """)
  void aBadArgumentIsExplained(String call, String reason) {
    String query = "SELECT " + call.replace("ROW", "sequence(1, 36)").replace("@", SAVED);
    assertThatThrownBy(() -> SPARK.sql(query).collect())
        .extracting(ExceptionUtils::getRootCause, InstanceOfAssertFactories.THROWABLE)
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(call.substring(0, call.indexOf('(')) + ": ")
        .hasMessageContaining(reason);
  }

  @Test
  void rowsOfDifferentLengthsAreRefusedAndColumnsAreNot() {
    for (int partitions : new int[] {1, 2}) {
      Dataset<Row> rows =
          SPARK.range(0, 2, 1, partitions).selectExpr("array_repeat(1D, int(id) + 5) AS features");
      assertThatThrownBy(
              () -> rows.selectExpr("lowdim_project(features, 'gaussian', 2, 1)").collectAsList())
          .hasMessageContaining("5 and 6 values");
    }
    // Spark projects these rows on the driver, however long it takes from one to the next.
    assertThatThrownBy(
            () ->
                SPARK
                    .sql(
                        "SELECT lowdim_project(v, 'gaussian', 2, 1), size(sequence(1, 500000 * size(v))) FROM VALUES array(1D, 2D), array(1D) AS t(v)")
                    .collectAsList())
        .hasMessageContaining("1 and 2 values");
    assertThat(
            rows(9, "double")
                .selectExpr(
                    "lowdim_project(features, 'gaussian', 2, 1)",
                    "lowdim_project(slice(features, 1, 4), 'gaussian', 2, 1)")
                .collectAsList())
        .hasSize(12);
  }
}
