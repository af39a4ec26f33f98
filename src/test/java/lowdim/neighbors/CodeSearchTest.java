package lowdim.neighbors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.classification.KNNClassifier;
import lowdim.classification.KNNClassifierModel;
import lowdim.feature.RandomQuantizer;
import lowdim.feature.RandomQuantizerModel;
import lowdim.feature.RandomizedPCA;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import org.apache.commons.collections4.CollectionUtils;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Searches on codes and through shortlists, against loops over the model's own estimates. */
class CodeSearchTest {
  private static final int WIDTH = 70;
  private static final int K = 4;

  /** Off the origin and of many lengths, so that the two metrics disagree. */
  private static final Vector[] ROWS =
      Arrays.stream(Labelled.gaussian(260, WIDTH, 1))
          .map(
              row ->
                  Vectors.dense(
                      IntStream.range(0, WIDTH)
                          .mapToDouble(j -> Math.exp(row[WIDTH - 1] / 2) * (0.3 + row[j] / (1 + j)))
                          .toArray()))
          .toArray(Vector[]::new);

  private static final int TABLE = 240;

  @TempDir Path folder;

  private static Dataset<Row> rows(int from, int to) {
    return Labelled.table(
            Arrays.copyOfRange(ROWS, from, to),
            IntStream.range(from, to).asDoubleStream().toArray())
        .selectExpr("bigint(label) AS id", "label % 3 AS label", "features");
  }

  private static Dataset<Row> queries() {
    return rows(TABLE, ROWS.length);
  }

  private static List<Integer> nearest(
      Stream<Integer> among, int count, ToDoubleFunction<Integer> distance) {
    return among.sorted(Comparator.comparingDouble(distance)).limit(count).toList();
  }

  private static Stream<Integer> all() {
    return IntStream.range(0, TABLE).boxed();
  }

  private static double distance(String metric, int a, int b) {
    return metric.equals("cosine")
        ? 1 - ROWS[a].dot(ROWS[b]) / Vectors.norm(ROWS[a], 2) / Vectors.norm(ROWS[b], 2)
        : Math.sqrt(Vectors.sqdist(ROWS[a], ROWS[b]));
  }

  private static double[] estimates(RandomQuantizerModel quantizer, int query) {
    return all()
        .mapToDouble(r -> quantizer.estimateDistance(ROWS[query], quantizer.encode(ROWS[r])))
        .toArray();
  }

  private static List<Integer> found(List<Row> pairs, int query) {
    return pairs.stream()
        .filter(pair -> pair.getLong(0) == query)
        .map(pair -> (int) pair.getLong(1))
        .toList();
  }

  private static double[] votes(List<Integer> neighbors) {
    return IntStream.range(0, 3)
        .mapToDouble(label -> (double) neighbors.stream().filter(r -> r % 3 == label).count())
        .toArray();
  }

  private static List<double[]> votes(KNNClassifierModel model) {
    return model.transform(queries()).select("rawPrediction").collectAsList().stream()
        .map(row -> row.<Vector>getAs(0).toArray())
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"euclidean, 128", "cosine, 0"})
  void storedCodesAloneGiveTheSmallestEstimates(String metric, int broadcastLimit) {
    RandomQuantizerModel quantizer =
        new RandomQuantizer().setBits(5).setMetric(metric).fit(rows(0, TABLE));
    Dataset<Row> codes = quantizer.transform(rows(0, TABLE)).drop("features").repartition(3);

    NearestNeighborsModel search =
        new NearestNeighbors()
            .setQuantizer(quantizer)
            .setNumNeighbors(K)
            .setBroadcastLimit(broadcastLimit)
            .fit(codes);
    List<Row> pairs = search.join(queries()).collectAsList();
    List<double[]> votes =
        votes(
            new KNNClassifier()
                .setQuantizer(quantizer)
                .setNumNeighbors(K)
                .setBroadcastLimit(broadcastLimit)
                .fit(codes));

    assertThat(search.getMetric()).isEqualTo(metric);
    for (int q = TABLE; q < ROWS.length; q++) {
      double[] estimates = estimates(quantizer, q);
      List<Integer> expected = nearest(all(), K, r -> estimates[r]);
      assertThat(found(pairs, q)).isEqualTo(expected);
      assertThat(pairs.get(K * (q - TABLE)).getDouble(3)).isEqualTo(estimates[expected.get(0)]);
      assertThat(votes.get(q - TABLE)).isEqualTo(votes(expected));
    }
    List<Row> own = search.selfJoin().collectAsList();
    assertThat(own)
        .hasSize(TABLE * K)
        .allSatisfy(
            pair -> {
              int a = (int) pair.getLong(0);
              int b = (int) pair.getLong(1);
              assertThat(a).isNotEqualTo(b);
              assertThat(pair.getDouble(3)).isCloseTo(distance(metric, a, b), withinPercentage(35));
            });
  }

  @ParameterizedTest
  @CsvSource({"euclidean, 0", "cosine, 128"})
  void aShortlistOfCodesIsRankedByTrueDistances(String metric, int broadcastLimit) {
    RandomQuantizer stage = new RandomQuantizer().setBytes(20);
    RandomQuantizerModel quantizer =
        stage.copy(ParamMap.empty()).setMetric(metric).fit(rows(0, TABLE));

    NearestNeighborsModel search =
        new NearestNeighbors()
            .setProjection(stage)
            .setMetric(metric)
            .setNumNeighbors(K)
            .setNumCandidates(6)
            .setBroadcastLimit(broadcastLimit)
            .fit(rows(0, TABLE));
    List<Row> pairs = search.join(queries()).collectAsList();
    List<double[]> votes =
        votes(
            new KNNClassifier()
                .setProjection(stage)
                .setMetric(metric)
                .setNumNeighbors(K)
                .setNumCandidates(6)
                .setBroadcastLimit(broadcastLimit)
                .fit(rows(0, TABLE)));

    int hits = 0;
    for (int q = TABLE; q < ROWS.length; q++) {
      int query = q;
      double[] estimates = estimates(quantizer, q);
      List<Integer> expected =
          nearest(
              nearest(all(), 6, r -> estimates[r]).stream(), K, r -> distance(metric, query, r));
      assertThat(found(pairs, q)).isEqualTo(expected);
      assertThat(pairs.get(K * (q - TABLE)).getDouble(3))
          .isCloseTo(distance(metric, q, expected.get(0)), within(1e-12));
      assertThat(votes.get(q - TABLE)).isEqualTo(votes(expected));
      hits +=
          CollectionUtils.intersection(expected, nearest(all(), K, r -> distance(metric, query, r)))
              .size();
    }
    assertThat(search.recall(queries())).isEqualTo((double) hits / pairs.size());
  }

  /**
   * With all its components it only moves and turns the rows, so K candidates are the true ones.
   */
  @ParameterizedTest
  @ValueSource(strings = {"euclidean", "cosine"})
  void centredComponentsKeepEitherMetric(String metric) {
    List<Row> pairs =
        new NearestNeighbors()
            .setProjection(new RandomizedPCA().setK(WIDTH))
            .setMetric(metric)
            .setNumNeighbors(K)
            .setNumCandidates(K)
            .fit(rows(0, TABLE))
            .join(queries())
            .collectAsList();

    IntStream.range(TABLE, ROWS.length)
        .forEach(
            q ->
                assertThat(found(pairs, q))
                    .isEqualTo(nearest(all(), K, r -> distance(metric, q, r))));
  }

  @Test
  void aStreamOfQueriesGetsTheSameNeighbours() throws Exception {
    queries().coalesce(1).write().parquet(folder + "/queries");
    Dataset<Row> stream =
        LocalSpark.session().readStream().schema(queries().schema()).parquet(folder + "/queries");
    RandomQuantizerModel quantizer = new RandomQuantizer().fit(rows(0, TABLE));
    for (NearestNeighborsModel search :
        List.of(
            new NearestNeighbors().setQuantizer(quantizer).fit(quantizer.transform(rows(0, TABLE))),
            new NearestNeighbors().setProjection(new RandomQuantizer()).fit(rows(0, TABLE)))) {
      List<Row> received = new CopyOnWriteArrayList<>();
      VoidFunction2<Dataset<Row>, Long> sink =
          (batch, id) -> received.addAll(batch.collectAsList());

      search
          .join(stream)
          .writeStream()
          .foreachBatch(sink)
          .trigger(Trigger.AvailableNow())
          .start()
          .awaitTermination();

      assertThat(received).isNotEmpty().isEqualTo(search.join(queries()).collectAsList());
    }
  }

  @Test
  void whatCodesCannotAnswerIsRefused() {
    Dataset<Row> rows = rows(0, TABLE);
    RandomQuantizerModel quantizer = new RandomQuantizer().fit(rows);
    Dataset<Row> codes = quantizer.transform(rows);
    Dataset<Row> foreign = new RandomQuantizer().setSeed(2).fit(rows).transform(rows);
    Supplier<NearestNeighbors> stage = () -> new NearestNeighbors().setQuantizer(quantizer);
    NearestNeighborsModel model = stage.get().fit(codes);

    assertThatThrownBy(() -> stage.get().fit(foreign)).hasMessageContaining("another model");
    // A union keeps the metadata of its first table.
    assertThatThrownBy(() -> stage.get().fit(codes.where("id < 9").union(foreign.where("id >= 9"))))
        .rootCause()
        .hasMessageContaining("no code of this model");
    assertThatThrownBy(() -> stage.get().setCodesCol("features").fit(codes))
        .hasMessageContainingAll("codesCol", "binary");
    assertThatThrownBy(() -> stage.get().setMetric("cosine").fit(codes))
        .hasMessageContainingAll("euclidean", "cosine");
    assertThatThrownBy(() -> stage.get().setProjection(new RandomQuantizer()).fit(codes))
        .hasMessageContaining("only one");
    assertThatThrownBy(
            () ->
                new NearestNeighbors()
                    .setProjection(new RandomQuantizer().setMetric("cosine"))
                    .fit(rows))
        .hasMessageContainingAll("euclidean", "cosine");
    assertThatThrownBy(() -> model.recall(queries())).hasMessageContaining("only codes");
    assertThatThrownBy(() -> model.setRadius(1).graph()).hasMessageContaining("only codes");
    assertThatThrownBy(() -> model.setMetric("cosine").join(queries()))
        .hasMessageContainingAll("euclidean", "cosine");
  }
}
