package lowdim.neighbors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import java.util.function.ToDoubleBiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.feature.RandomProjection;
import lowdim.feature.RandomProjectionModel;
import lowdim.internal.ml.columns.Columns;
import lowdim.testing.LocalSpark;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NearestNeighborsTest {
  private static final SparkSession SPARK = LocalSpark.session();
  private static final StructType SCHEMA =
      new StructType().add("id", "string").add("features", Columns.VECTOR);

  private static List<Row> rows(int count, Supplier<DoubleStream> values) {
    return IntStream.range(0, count)
        .mapToObj(i -> RowFactory.create("r" + i, Vectors.dense(values.get().toArray())))
        .toList();
  }

  /** Points of a small grid, so that duplicates and ties abound and distances are exact. */
  private static List<Row> grid(int count, long seed) {
    Random random = new Random(seed);
    return rows(count, () -> random.ints(2, 0, 4).asDoubleStream());
  }

  private static List<Row> cube(int count, int width, long seed) {
    Random random = new Random(seed);
    return rows(count, () -> random.doubles(width));
  }

  private static Dataset<Row> table(List<Row> rows) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(SPARK.sparkContext());
    return SPARK.createDataFrame(context.parallelize(rows, 3), SCHEMA);
  }

  private static double euclidean(Row x, Row y) {
    return Math.sqrt(Vectors.sqdist(x.getAs(1), y.getAs(1)));
  }

  private static double cosine(Row x, Row y) {
    Vector u = x.getAs(1);
    Vector v = y.getAs(1);
    return 1 - u.dot(v) / (Vectors.norm(u, 2) * Vectors.norm(v, 2));
  }

  /** What a join must give, by sorting all pairs. */
  private static List<Row> join(
      List<Row> queries, List<Row> rows, int k, BiPredicate<Row, Row> allowed) {
    List<Row> pairs = new ArrayList<>();
    for (Row query : queries) {
      List<Row> nearest =
          rows.stream()
              .filter(row -> allowed.test(query, row))
              .sorted(
                  Comparator.<Row>comparingDouble(row -> euclidean(query, row))
                      .thenComparing(row -> row.getString(0)))
              .limit(k)
              .toList();
      for (int i = 0; i < nearest.size(); i++) {
        Row row = nearest.get(i);
        pairs.add(RowFactory.create(query.get(0), row.get(0), i + 1, euclidean(query, row)));
      }
    }
    return pairs;
  }

  private static Set<List<Object>> pairs(List<Row> join) {
    return join.stream().map(row -> List.of(row.get(0), row.get(1))).collect(Collectors.toSet());
  }

  @ParameterizedTest
  @ValueSource(ints = {128, 0})
  void joinsMatchASortOfAllPairsOnBothSidesOfTheBroadcastLimit(int limit) {
    List<Row> rows = grid(110, 1);
    List<Row> queries = grid(20, 2);
    NearestNeighborsModel model =
        new NearestNeighbors()
            .setNumNeighbors(6)
            .setRadius(1)
            .setBroadcastLimit(limit)
            .fit(table(rows));

    Dataset<Row> joined = model.join(table(queries));

    assertThat(joined.columns()).containsExactly("query", "neighbor", "rank", "distance");
    assertThat(joined.collectAsList()).isEqualTo(join(queries, rows, 6, (x, y) -> true));
    assertThat(model.selfJoin().collectAsList())
        .isEqualTo(join(rows, rows, 6, (x, y) -> !x.equals(y)));
    assertThat(model.radiusJoin(table(queries)).collectAsList())
        .containsExactlyInAnyOrderElementsOf(
            join(queries, rows, 999, (x, y) -> euclidean(x, y) <= 1));
    model.release();
  }

  @Test
  void theShortlistRanksProjectedNeighboursAndMeasuresItsRecall(@TempDir Path folder)
      throws IOException {
    List<Row> rows = cube(300, 20, 3);
    List<Row> queries = cube(40, 20, 4);
    RandomProjection projection = new RandomProjection().setK(6);
    RandomProjectionModel map = projection.fit(table(rows));
    UnaryOperator<List<Row>> project =
        some ->
            some.stream()
                .map(row -> RowFactory.create(row.get(0), map.project(row.getAs(1))))
                .toList();
    Set<List<Object>> candidates =
        pairs(join(project.apply(queries), project.apply(rows), 25, (x, y) -> true));
    List<Row> expected =
        join(queries, rows, 5, (x, y) -> candidates.contains(List.of(x.get(0), y.get(0))));
    Set<List<Object>> hits = pairs(join(queries, rows, 5, (x, y) -> true));
    hits.retainAll(pairs(expected));

    NearestNeighborsModel model =
        new NearestNeighbors().setProjection(projection).setNumCandidates(25).fit(table(rows));

    assertThat(model.recall(table(queries))).isEqualTo(hits.size() / 200.0).isLessThan(1);
    model.save(folder + "/model");
    model.release();
    NearestNeighborsModel loaded = NearestNeighborsModel.load(folder + "/model");
    assertThat(loaded.getProjection().uid()).isEqualTo(projection.uid());
    assertThat(loaded.setBroadcastLimit(0).join(table(queries)).collectAsList())
        .isEqualTo(expected);
    loaded.release();
  }

  @ParameterizedTest
  @CsvSource({"euclidean, 3, 6", "cosine, 0.03, 0.12"})
  void theGraphHasEveryPairWithinTheRadiusAndNoneBeyondTheOuterOne(
      String metric, double radius, double outer) {
    // Rows along an arc, so that distances lie densely on both sides of each radius.
    Random random = new Random(5);
    List<Row> rows =
        rows(
            60,
            () -> {
              double angle = random.nextDouble();
              return IntStream.range(0, 600)
                  .mapToDouble(j -> 0.7 * Math.cos(j + angle) + 0.01 * random.nextGaussian());
            });
    ToDoubleBiFunction<Row, Row> distance =
        metric.equals("cosine") ? NearestNeighborsTest::cosine : NearestNeighborsTest::euclidean;
    DoubleFunction<Set<List<Object>>> within =
        r ->
            pairs(
                join(rows, rows, 99, (x, y) -> !x.equals(y) && distance.applyAsDouble(x, y) <= r));
    NearestNeighborsModel model =
        new NearestNeighbors()
            .setMetric(metric)
            .setRadius(radius)
            .setOuterRadius(outer)
            .setDelta(1e-3)
            .fit(table(rows));

    Set<List<Object>> edges = pairs(model.graph().collectAsList());

    // More edges than the exact graph has show that the search ran on a projection.
    assertThat(edges)
        .containsAll(within.apply(radius))
        .hasSizeGreaterThan(within.apply(radius).size());
    assertThat(within.apply(outer)).containsAll(edges).hasSizeLessThan(60 * 59);
    assertThat(pairs(model.setOuterRadius(radius).graph().collectAsList()))
        .isEqualTo(within.apply(radius));
    model.release();
  }

  @Test
  void transformListsAllRowsWhenThereAreFewerThanAskedFor() {
    Dataset<Row> rows = SPARK.range(2).selectExpr("id", "array(3 * id, 4 * id) AS features");
    NearestNeighborsModel model =
        new NearestNeighbors().setNumNeighbors(Integer.MAX_VALUE).fit(rows);

    assertThat(model.transform(rows.drop("id")).first().getList(1))
        .containsExactly(RowFactory.create(0L, 0.0), RowFactory.create(1L, 5.0));
    assertThat(model.selfJoin().count()).isEqualTo(2);
    assertThatThrownBy(model::graph).hasMessageContaining("Call setRadius");
    model.release();
  }

  @Test
  void badIdsAndRadiiAreNamed() {
    Dataset<Row> rows =
        SPARK.range(3).selectExpr("id", "id % 2 AS parity", "array(id) AS features");

    assertThatThrownBy(() -> new NearestNeighbors().setIdCol("parity").fit(rows))
        .hasMessageContaining("2 rows have the id 0 in the column 'parity'");
    assertThatThrownBy(() -> new NearestNeighbors().setIdCol("features").fit(rows))
        .hasMessageContaining("idCol takes numbers or text");
    assertThatThrownBy(() -> new NearestNeighbors().setRadius(2).setOuterRadius(1).fit(rows))
        .hasMessageContaining("at least radius");
  }

  /** A power of two changes no digit, so the answers at 1 are the oracle. */
  @ParameterizedTest
  @CsvSource({"-700, 128", "700, 128", "-700, 0"})
  void theUnitOfTheRowsChangesNoAnswer(int exponent, int broadcastLimit) {
    List<List<Row>> answers = new ArrayList<>();
    for (double unit : new double[] {1, Math.scalb(1.0, exponent)}) {
      Dataset<Row> table =
          LocalSpark.session()
              .range(50)
              .selectExpr(
                  "id", "transform(sequence(1, 3), j -> sin(id * j) * " + unit + "D) AS features");
      NearestNeighborsModel model =
          new NearestNeighbors()
              .setNumNeighbors(2)
              .setRadius(0.5 * unit)
              .setBroadcastLimit(broadcastLimit)
              .fit(table);
      answers.add(
          model
              .selfJoin()
              .union(model.graph())
              .withColumn("distance", functions.col("distance").divide(unit))
              .collectAsList());
      model.release();
    }
    assertThat(answers.get(1))
        .hasSizeGreaterThan(150)
        .containsExactlyInAnyOrderElementsOf(answers.get(0));
  }

  @ParameterizedTest
  @CsvSource({"UTF8_BINARY, B a \uFF5E", "UTF8_LCASE, a B \uFF5E"})
  void tiesGoToTheIdThatSparkSortsFirst(String collation, String first) {
    Dataset<Row> rows =
        LocalSpark.session()
            .sql(
                "SELECT collate(id, '"
                    + collation
                    + "') AS id, array(1, 2) AS features FROM VALUES '\uD83D\uDE00', '\uFF5E', 'a', 'B' AS (id)");
    NearestNeighborsModel model = new NearestNeighbors().setNumNeighbors(3).setRadius(0).fit(rows);

    assertThat(model.join(rows.limit(1)).collectAsList())
        .extracting(row -> row.get(1))
        .containsExactly((Object[]) first.split(" "));
    assertThat(model.graph().count()).isEqualTo(12);
    assertThat(model.selfJoin().where("query != neighbor").count()).isEqualTo(12);
    model.release();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 128})
  void aRowOfZerosIsNearNoRowUnderCosine(int limit) {
    Dataset<Row> rows =
        LocalSpark.session().range(5).selectExpr("id", "array(0D, double(id DIV 3)) AS features");
    NearestNeighborsModel model =
        new NearestNeighbors()
            .setMetric("cosine")
            .setNumNeighbors(1)
            .setRadius(0.1)
            .setBroadcastLimit(limit)
            .fit(rows);

    assertThat(model.graph().collectAsList())
        .extracting(row -> row.get(0))
        .containsExactlyInAnyOrder(3L, 4L);
    assertThat(model.selfJoin().orderBy("query").collectAsList())
        .extracting(row -> row.get(3))
        .containsExactly(1.0, 1.0, 1.0, 0.0, 0.0);
    model.release();
  }
}
