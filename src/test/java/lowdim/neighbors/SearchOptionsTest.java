package lowdim.neighbors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.classification.KNNClassifier;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomQuantizerModel;
import lowdim.feature.RandomizedPCA;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.ml.stage.Stages;
import lowdim.testing.Clusters;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.recommendation.ALS;
import org.apache.spark.ml.recommendation.ALSModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The options of a search, alone and in pairs, against a loop over all rows. Blocks are small, so
 * that large keys are cut.
 */
class SearchOptionsTest {
  private static final int K = 4;
  private static final int CANDIDATES = 12;
  private static final int JUDGED = 100;
  private static final double[][] ROWS = Clusters.rows(4000, 16, 1);
  private static final double[][] QUERIES = Clusters.rows(3000, 16, 2);

  private static Dataset<Row> rows;
  private static Dataset<Row> queries;
  private static final Map<String, RandomQuantizerModel> QUANTIZERS = new HashMap<>();

  /** Two large keys, and hundreds of small ones. */
  private static int key(int r) {
    return r % 10 < 5 ? 0 : r % 10 < 8 ? 1 : 2 + r / 25;
  }

  @BeforeAll
  static void makeTables() {
    Clusters.magnify(300);
    IntStream.range(1, 30).forEach(copy -> ROWS[10 * copy] = ROWS[0]);
    QUERIES[1] = QUERIES[0];
    String key = "CASE WHEN id % 10 < 5 THEN 0 WHEN id % 10 < 8 THEN 1 ELSE 2 + id DIV 25 END";
    rows =
        Clusters.table(ROWS, 3)
            .selectExpr("*", "int(" + key + ") AS tenant", "concat('row ', id) AS title")
            .cache();
    // The keys of the queries have another type, and one of them has no rows.
    queries =
        Clusters.table(QUERIES, 1)
            .selectExpr(
                "id AS asker",
                "features",
                "IF(id = 9, -1, double(" + key + ")) AS tenant",
                "concat('query ', id) AS title")
            .cache();
  }

  @AfterAll
  static void release() {
    Clusters.magnify(1);
    rows.unpersist();
    queries.unpersist();
  }

  private static double distance(String metric, double[] x, double[] y) {
    ToDoubleBiFunction<double[], double[]> dot =
        (a, b) -> IntStream.range(0, a.length).mapToDouble(j -> a[j] * b[j]).sum();
    return switch (metric) {
      case "dot" -> -dot.applyAsDouble(x, y);
      case "cosine" ->
          1
              - dot.applyAsDouble(x, y)
                  / Math.sqrt(dot.applyAsDouble(x, x) * dot.applyAsDouble(y, y));
      default -> Clusters.distance(x, y);
    };
  }

  private static RandomQuantizerModel quantizer(String metric) {
    return QUANTIZERS.computeIfAbsent(
        metric, first -> new RandomQuantizer().setBits(3).setMetric(metric).fit(rows));
  }

  /** A search that has the options which these words name. */
  private static NearestNeighborsModel fit(String metric, Set<String> options) {
    NearestNeighbors search =
        new NearestNeighbors().setNumNeighbors(K).setMetric(metric).setQueryIdCol("asker");
    search
        .setWithinCol(options.contains("within") ? "tenant" : "")
        .setBroadcastLimit(options.contains("spread") ? 0 : 128);
    if (options.contains("columns")) {
      search.setQueryCols("title").setNeighborCols("title", "tenant");
    }
    if (options.contains("recall")) {
      search.setTargetRecall(0.9);
    }
    if (options.contains("rerank") || options.contains("shortlist")) {
      search.setNumCandidates(CANDIDATES);
    }
    if (options.contains("shortlist")) {
      search.setProjection(new RandomQuantizer().setBits(3));
    }
    return options.contains("codes") || options.contains("rerank")
        ? search
            .setQuantizer(quantizer(metric))
            .fit(quantizer(metric).transform(rows).drop("features"))
        : search.fit(rows);
  }

  private static Dataset<Row> join(NearestNeighborsModel model, Set<String> options) {
    if (options.contains("self")) {
      return options.contains("rerank") ? model.selfJoin(rows) : model.selfJoin();
    }
    return options.contains("rerank") ? model.join(queries, rows) : model.join(queries);
  }

  private static List<Integer> nearest(IntStream among, IntToDoubleFunction distance, int count) {
    Map<Integer, Double> known =
        among.boxed().collect(Collectors.toMap(r -> r, distance::applyAsDouble));
    return known.keySet().stream()
        .sorted(Comparator.<Integer, Double>comparing(known::get).thenComparing(r -> r))
        .limit(count)
        .toList();
  }

  @ParameterizedTest(name = "{0} {1}")
  @CsvSource({
    "dot, within spread columns",
    "cosine, within self columns",
    "euclidean, within rerank"
  })
  void optionsCombine(String metric, String words) {
    check(metric, words);
  }

  @Tag("slow")
  @ParameterizedTest(name = "{0} {1}")
  @CsvSource({
    "dot, self spread",
    "dot, codes",
    "dot, rerank spread",
    "dot, shortlist within",
    "euclidean, within codes spread columns",
    "euclidean, rerank self within spread columns",
    "cosine, shortlist self spread",
    "dot, recall",
    "euclidean, recall self columns",
    "cosine, recall within spread",
    "euclidean, recall codes",
    "dot, recall codes within spread",
    "cosine, recall rerank columns",
    "euclidean, recall rerank within spread",
    "dot, recall rerank self"
  })
  void moreOptionsCombine(String metric, String words) {
    check(metric, words);
  }

  private static void check(String metric, String words) {
    Set<String> options = Set.of(words.split(" "));
    // Cells are tried only where the exact search would cost much more than their jobs.
    Clusters.magnify(options.contains("recall") ? 1000 : 300);
    boolean self = options.contains("self");
    boolean estimated = options.contains("codes");
    boolean reranked = options.contains("rerank") || options.contains("shortlist");
    NearestNeighborsModel model = fit(metric, options);
    List<Row> pairs = join(model, options).collectAsList();
    Map<Integer, List<Row>> found =
        pairs.stream().collect(Collectors.groupingBy(pair -> (int) pair.getLong(0)));
    Quantizer quantizer = Stages.quantizerOf(quantizer(metric)).quantizer();
    byte[][] codes =
        quantizer.encode(
            VectorOps.active(),
            RowBlock.of(Arrays.stream(ROWS).map(Point::dense).toArray(Point[]::new)));
    double[][] decoded = quantizer.decode(VectorOps.active(), codes);
    CodeSpace space = new CodeSpace(quantizer);

    assertThat(pairs.stream().map(pair -> pair.getLong(0)).toList()).isSorted();
    long hits = 0;
    long wanted = 0;
    for (int asker : IntStream.range(0, JUDGED).toArray()) {
      double[] query = (self ? ROWS : QUERIES)[asker];
      LookupTable probe = space.probe(Point.dense(query));
      IntToDoubleFunction exact = r -> distance(metric, query, ROWS[r]);
      IntToDoubleFunction estimate =
          r ->
              metric.equals("dot")
                  ? distance(metric, query, decoded[r])
                  : space.distance(probe, codes[r]);
      IntStream met =
          IntStream.range(0, ROWS.length)
              .filter(
                  r ->
                      !options.contains("within")
                          || (key(r) == key(asker) && (self || asker != 9)));
      if (reranked && !options.contains("recall")) {
        met = nearest(met, estimate, CANDIDATES).stream().mapToInt(r -> r);
      }
      IntToDoubleFunction shown = estimated ? estimate : exact;
      List<Integer> expected = nearest(met.filter(r -> !self || r != asker), shown, K);
      List<Row> own = found.getOrDefault(asker, List.of());

      assertThat(own).hasSameSizeAs(expected);
      for (int i = 0; i < own.size(); i++) {
        int neighbor = (int) own.get(i).getLong(1);
        assertThat(own.get(i).getInt(2)).isEqualTo(i + 1);
        // A code's basis and its decoding are in floats.
        assertThat(own.get(i).getDouble(3))
            .isCloseTo(shown.applyAsDouble(neighbor), within(estimated ? 1e-5 : 1e-12));
        assertThat(!options.contains("within") || key(neighbor) == key(asker)).isTrue();
        if (options.contains("columns")) {
          assertThat(
                  List.of(
                      own.get(i).<Object>getAs("title"),
                      own.get(i).getAs("neighbor_title"),
                      own.get(i).getAs("neighbor_tenant")))
              .containsExactly(
                  (self ? "row " : "query ") + asker, "row " + neighbor, key(neighbor));
        }
        hits += expected.contains(neighbor) ? 1 : 0;
        wanted++;
      }
      if (!options.contains("recall")) {
        assertThat(own.stream().map(pair -> (int) pair.getLong(1)))
            .containsExactlyElementsOf(expected);
      }
    }
    assertThat((double) hits / wanted).isGreaterThanOrEqualTo(0.9);
    if (options.contains("recall")) {
      assertThat(model.searchSummary()).contains(" cells, and had");
      assertThat(
              join(model.setBroadcastLimit(128 - model.getBroadcastLimit()), options)
                  .collectAsList())
          .isEqualTo(pairs);
    }
    model.release();
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(strings = {"within columns", "within columns spread"})
  void aRadiusStaysWithinTheKeysAndShowsTheColumnsAlsoAfterSaving(
      String words, @TempDir Path folder) throws IOException {
    NearestNeighborsModel fitted = fit("euclidean", Set.of(words.split(" "))).setRadius(1.3);
    fitted.save(folder + "/model");
    fitted.release();
    NearestNeighborsModel model = NearestNeighborsModel.load(folder + "/model");

    for (boolean self : List.of(true, false)) {
      List<Row> expected = new ArrayList<>();
      for (int q = 0; q < (self ? ROWS : QUERIES).length; q++) {
        for (int r = 0; r < ROWS.length; r++) {
          if (key(r) == key(q)
              && (self ? r != q : q != 9)
              && Clusters.distance((self ? ROWS : QUERIES)[q], ROWS[r]) <= 1.3) {
            expected.add(
                RowFactory.create((long) q, (long) r, (self ? "row " : "query ") + q, "row " + r));
          }
        }
      }
      assertThat(
              (self ? model.graph() : model.radiusJoin(queries))
                  .select("query", "neighbor", "title", "neighbor_title")
                  .orderBy("query", "neighbor")
                  .collectAsList())
          .hasSizeGreaterThan(500)
          .isEqualTo(expected);
    }
    assertThatThrownBy(() -> model.setWithinCol("title").selfJoin())
        .hasMessageContaining("withinCol is settled");
    model.release();
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void duplicatesAreFoundWithinTheKeys(boolean chain) {
    BiPredicate<Integer, Integer> linked =
        (a, b) -> key(a) == key(b) && Clusters.distance(ROWS[a], ROWS[b]) <= 1.3;
    int[] expected =
        chain
            ? Clusters.components(ROWS.length, linked)
            : Clusters.greedy(IntStream.range(0, ROWS.length).boxed().toList(), linked);
    Deduplicator stage = new Deduplicator().setRadius(1.3).setWithinCol("tenant").setChain(chain);

    assertThat(
            stage.transform(rows).select("group").collectAsList().stream()
                .mapToInt(row -> (int) row.getLong(0))
                .toArray())
        .isEqualTo(expected);
  }

  @Test
  void aCopyInAnotherKeyIsNoDuplicateNotEvenOfAReferenceRow() {
    SparkSession spark = LocalSpark.session();
    Dataset<Row> today =
        spark.sql(
            "SELECT *, array(1D, 2D) AS features FROM VALUES (1, 'a'), (2, 'b'), (3, 'b'), (4, 'c') AS (id, tenant)");
    Dataset<Row> known =
        spark.sql(
            "SELECT * FROM VALUES (7, 'a', array(1D, 2D)), (8, 'c', array(1D, 2.1D)), (9, 'd', array(1D, 2D)) AS (id, tenant, features)");

    assertThat(
            new Deduplicator()
                .setRadius(0.5)
                .setWithinCol("tenant")
                .transformAgainst(today, known)
                .select("keep", "reference")
                .collectAsList())
        .containsExactly(
            RowFactory.create(false, 7),
            RowFactory.create(true, null),
            RowFactory.create(false, null),
            RowFactory.create(false, 8));
  }

  @Tag("slow")
  @Test
  void theTopTenByDotAreTheRecommendationsOfAls() {
    Dataset<Row> ratings =
        LocalSpark.session()
            .range(6000)
            .selectExpr(
                "int(id % 200) AS user",
                "int(pmod(hash(id), 300)) AS item", "float(pmod(hash(id, 1), 5)) AS rating");
    ALSModel als = new ALS().setRank(8).setMaxIter(2).setSeed(1).setNumBlocks(2).fit(ratings);
    NearestNeighborsModel search =
        new NearestNeighbors().setMetric("dot").setNumNeighbors(10).fit(als.itemFactors());

    List<Row> ours = search.join(als.userFactors()).orderBy("query", "rank").collectAsList();
    List<Row> theirs =
        als.recommendForAllUsers(10)
            .selectExpr("user", "posexplode(recommendations)")
            .orderBy("user", "pos")
            .select("user", "col.*")
            .collectAsList();

    assertThat(ours).hasSize(2000).hasSameSizeAs(theirs);
    for (int i = 0; i < ours.size(); i++) {
      assertThat(List.of(ours.get(i).get(0), ours.get(i).get(1)))
          .containsExactly(theirs.get(i).get(0), theirs.get(i).get(1));
      assertThat(-ours.get(i).getDouble(3)).isCloseTo(theirs.get(i).getFloat(2), within(1e-5));
    }
    search.release();
  }

  @Test
  void aProjectionThatCentresItsRowsStillKeepsTheirProducts() {
    Dataset<Row> far = rows.selectExpr("id", "transform(features, x -> x + 5) AS features");
    NearestNeighborsModel search =
        new NearestNeighbors()
            .setMetric("dot")
            .setNumNeighbors(K)
            .setNumCandidates(K)
            .setProjection(new RandomizedPCA().setK(16))
            .fit(far);
    RandomQuantizerModel codes =
        new RandomQuantizer()
            .setMetric("dot")
            .setBits(8)
            .setProjection(new RandomizedPCA().setK(16))
            .fit(far);
    double[] row = Arrays.stream(ROWS[1]).map(x -> x + 5).toArray();

    assertThat(search.recall(queries)).isGreaterThan(0.99);
    assertThat(codes.estimateDistance(Vectors.dense(QUERIES[5]), codes.encode(Vectors.dense(row))))
        .isCloseTo(distance("dot", QUERIES[5], row), within(0.2));
    search.release();
  }

  @ParameterizedTest
  @ValueSource(strings = {"rerank", "rerank spread"})
  void onlyTheOriginalsOfCandidatesAreReadAndEachMustBeThereOnce(String words) {
    NearestNeighborsModel model =
        fit("euclidean", Set.of(words.split(" "))).setNumNeighbors(CANDIDATES);
    Dataset<Row> one = queries.where("asker = 5");
    List<Row> expected = model.join(one, rows).collectAsList();
    Column isCandidate =
        functions.col("id").isin(expected.stream().map(pair -> pair.get(1)).toArray());
    long best = expected.get(0).getLong(1);

    assertThat(
            model
                .join(
                    one,
                    rows.withColumn(
                        "features", functions.when(isCandidate, functions.col("features"))))
                .collectAsList())
        .isEqualTo(expected);
    for (Dataset<Row> wrong :
        List.of(rows.where("id != " + best), rows.union(rows.where("id = " + best)))) {
      assertThatThrownBy(() -> model.join(one, wrong).collect())
          .hasMessageContaining("one row for each id of the codes");
    }
    model.release();
  }

  @Test
  void whatHasNoMeaningIsRefused() {
    Dataset<Row> few = rows.where("id < 20");
    NearestNeighborsModel byDot = new NearestNeighbors().setMetric("dot").setRadius(1).fit(few);

    assertThatThrownBy(byDot::graph).hasMessageContaining("dot is none");
    assertThatThrownBy(() -> byDot.selfJoin(few)).hasMessageContaining("has the rows themselves");
    assertThatThrownBy(() -> byDot.setNeighborCols("title").selfJoin())
        .hasMessageContaining("before the fit");
    assertThatThrownBy(() -> new Deduplicator().setRadius(1).setMetric("dot").transform(few))
        .hasMessageContaining("dot is none");
    assertThatThrownBy(
            () ->
                new KNNClassifier()
                    .setMetric("dot")
                    .setWeights("distance")
                    .setLabelCol("tenant")
                    .fit(few))
        .hasMessageContaining("dot is none");
    assertThatThrownBy(() -> new NearestNeighbors().setWithinCol("features").fit(few))
        .hasMessageContaining("withinCol takes");
    assertThatThrownBy(
            () ->
                new NearestNeighbors()
                    .setWithinCol("tenant")
                    .fit(few.withColumn("tenant", functions.expr("nullif(tenant, 1)"))))
        .hasStackTraceContaining("no value in the column 'tenant'");
    byDot.release();
  }
}
