package lowdim.neighbors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.classification.KNNClassifier;
import lowdim.classification.KNNClassifierModel;
import lowdim.feature.RandomProjection;
import lowdim.testing.Clusters;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The tables are searched as if they were large enough for cells to pay. */
@Tag("slow")
class TargetRecallTest {
  private static final double[][] ROWS = Clusters.rows(32_000, 12, 1);

  /** These first rows are judged by a plain loop. */
  private static final int JUDGED = 600;

  private static NearestNeighborsModel model;

  @BeforeAll
  static void fit() {
    Clusters.magnify(20);
    model = search().fit(Clusters.table(ROWS, 2));
  }

  @AfterAll
  static void release() {
    Clusters.magnify(1);
    model.release();
  }

  private static NearestNeighbors search() {
    return new NearestNeighbors().setTargetRecall(0.9).setNumNeighbors(3).setRadius(1);
  }

  /** After a check that their distances are true ones. */
  private static Set<List<Integer>> judged(Dataset<Row> join) {
    Set<List<Integer>> pairs = new HashSet<>();
    for (Row pair : join.where("query < " + JUDGED).collectAsList()) {
      int query = (int) pair.getLong(0);
      int neighbor = (int) pair.getLong(1);
      assertThat(pair.getDouble(3)).isEqualTo(Clusters.distance(ROWS[query], ROWS[neighbor]));
      assertThat(pairs.add(List.of(query, neighbor))).isTrue();
    }
    return pairs;
  }

  private static double recall(Set<List<Integer>> found, IntFunction<List<Integer>> truth) {
    return IntStream.range(0, JUDGED)
        .boxed()
        .flatMap(q -> truth.apply(q).stream().map(r -> List.of(q, r)))
        .mapToInt(pair -> found.contains(pair) ? 1 : 0)
        .average()
        .orElseThrow();
  }

  /** A query's recall has a deviation near 0.17, so the two samples differ by 0.012 or so. */
  @Test
  void aSelfJoinReachesItsTargetReportsItAndIsTheSameFromASavedIndexOfOtherPartitions(
      @TempDir Path folder) throws IOException {
    Set<List<Integer>> found = judged(model.selfJoin());

    assertThat(found).hasSize(3 * JUDGED);
    assertThat(recall(found, q -> Clusters.nearest(ROWS[q], ROWS, 3, r -> r != q)))
        .isBetween(0.9, 0.99)
        .isCloseTo(model.measuredRecall(), within(0.04));
    assertThat(model.searchSummary()).contains(" cells", "Recall@3 is");
    assertThat(model.selfRecall()).isEqualTo(model.measuredRecall());

    NearestNeighborsModel other = search().fit(Clusters.table(ROWS, 1).repartition(3));
    other.save(folder + "/index");
    other.release();
    NearestNeighborsModel loaded = NearestNeighborsModel.load(folder + "/index");
    assertThat(loaded.state().numbers("cells.centres"))
        .isEqualTo(model.state().numbers("cells.centres"));
    assertThat(judged(loaded.setBroadcastLimit(0).selfJoin())).isEqualTo(found);
    loaded.release();
  }

  @Test
  void aGraphReachesItsTarget() {
    Set<List<Integer>> found = judged(model.graph());

    assertThat(found)
        .allMatch(pair -> Clusters.distance(ROWS[pair.get(0)], ROWS[pair.get(1)]) <= 1);
    assertThat(
            recall(
                found,
                q ->
                    IntStream.range(0, ROWS.length)
                        .filter(r -> r != q && Clusters.distance(ROWS[q], ROWS[r]) <= 1)
                        .boxed()
                        .toList()))
        .isBetween(0.9, 0.995);
  }

  @Test
  void rareDuplicatesAreFoundThoughNoSampleCanTuneOnThem() {
    double[][] rows = ROWS.clone();
    Random random = new Random(2);
    for (int r = 0; r < 200; r++) {
      rows[1000 + r] =
          Arrays.stream(rows[r]).map(x -> x + 0.08 * (random.nextDouble() - 0.5)).toArray();
    }
    Deduplicator stage = new Deduplicator().setRadius(0.15).setTargetRecall(0.95);

    List<Row> dropped = stage.transform(Clusters.table(rows, 2)).where("NOT keep").collectAsList();

    assertThat(dropped)
        .hasSizeBetween(190, 200)
        .allMatch(row -> row.getLong(0) == row.getLong(2) + 1000);
    assertThat(stage.searchSummary()).contains(" cells, and had");
  }

  /** Rows far from the clusters need many more cells than the others do. */
  @Test
  void aQueryCountsAsOftenAsItOccurs() {
    Random random = new Random(3);
    double[][] queries = Clusters.rows(40_000, 12, 2);
    for (int q = 0; q < queries.length; q += 2) {
      queries[q] = q < 40 ? random.doubles(12, -4, 4).toArray() : queries[q % 40];
    }
    NearestNeighborsModel asking =
        model.copy(ParamMap.empty()).setTargetRecall(0.95).setNumNeighbors(10);
    List<Row> pairs =
        asking.join(Clusters.table(queries, 2)).where("query < " + JUDGED).collectAsList();
    Set<List<Integer>> found =
        pairs.stream()
            .map(pair -> List.of((int) pair.getLong(0), (int) pair.getLong(1)))
            .collect(Collectors.toSet());

    assertThat(recall(found, q -> Clusters.nearest(queries[q], ROWS, 10, r -> true)))
        .isGreaterThan(0.95)
        .isCloseTo(asking.measuredRecall(), within(0.03));
  }

  /** The rows of the reference lie much farther apart than the radius, but for the 300 pairs. */
  @Test
  void copiesOfReferenceRowsDoNotCountTowardsTheRecall() {
    double[][] known = Clusters.rows(30_000, 48, 1);
    double[][] rows = Clusters.rows(30_000, 48, 2);
    Random random = new Random(3);
    for (int r = 0; r < 6300; r++) {
      double spread = r < 300 ? 0.3 : 0;
      rows[r] =
          Arrays.stream(known[r]).map(x -> x + spread * (random.nextBoolean() ? 1 : -1)).toArray();
    }
    Deduplicator stage = new Deduplicator().setRadius(2.1).setTargetRecall(0.95);
    Dataset<Row> matched =
        stage
            .transformAgainst(Clusters.table(rows, 2), Clusters.table(known, 2))
            .where("reference = id");

    assertThat(matched.where("id >= 300").count()).isEqualTo(6000);
    assertThat(matched.where("id < 300").count()).isGreaterThanOrEqualTo(285);
  }

  @Test
  void theClassifierSearchesByCellsUnderCosine() {
    Dataset<Row> rows = Clusters.table(ROWS, 2).selectExpr("features", "id % 7 AS label");
    KNNClassifierModel knn =
        new KNNClassifier().setNumNeighbors(1).setMetric("cosine").setTargetRecall(0.9).fit(rows);

    // A longer copy of a row has its direction, and so its cell.
    Dataset<Row> longer = rows.selectExpr("transform(features, x -> 4 * x) AS features", "label");
    assertThat(knn.transform(longer).where("prediction != label").count()).isZero();
    assertThat(knn.searchSummary()).contains(" cells, and had", "Recall@1 is 1.000");
    knn.release();
  }

  @Test
  void theSearchIsExactWhereThatIsCheaperOrNothingElseIsSure() {
    Set<List<Integer>> found = judged(model.join(Clusters.table(Arrays.copyOf(ROWS, JUDGED), 1)));

    assertThat(recall(found, q -> Clusters.nearest(ROWS[q], ROWS, 3, r -> true))).isEqualTo(1);
    assertThat(model.searchSummary()).contains("exact, because that is cheaper");
    for (double target : List.of(0.9999, 1.0)) {
      var unused = model.copy(ParamMap.empty()).setTargetRecall(target).selfJoin();
      assertThat(model.searchSummary()).contains("exact, because", "recall of");
      assertThat(model.measuredRecall()).isEqualTo(1);
    }
  }

  /** Compared in pairs, these would take minutes. */
  @Test
  void copiesAreSearchedForOnce() {
    Dataset<Row> copies =
        LocalSpark.session().range(60_000).selectExpr("id", "array(id % 2, 1D) AS features");
    NearestNeighborsModel search = search().setNumNeighbors(1).fit(copies);

    assertThat(
            search
                .selfJoin()
                .where("distance = 0 AND neighbor = IF(query < 2, query + 2, query % 2)")
                .count())
        .isEqualTo(60_000);
    search.release();
  }

  @Test
  void aSecondKindOfSearchIsRefused() {
    Dataset<Row> rows = Clusters.table(Arrays.copyOf(ROWS, 9), 1);

    assertThatThrownBy(() -> search().setProjection(new RandomProjection().setK(2)).fit(rows))
        .hasMessageContaining("takes no projection");
    assertThatThrownBy(() -> model.copy(ParamMap.empty()).setOuterRadius(2).graph())
        .hasMessageContaining("takes no outerRadius");
    assertThatThrownBy(() -> search().setTargetRecall(95)).hasMessageContaining("at most 1");
  }
}
