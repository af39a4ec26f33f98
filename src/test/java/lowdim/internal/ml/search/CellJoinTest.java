package lowdim.internal.ml.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.internal.core.ivf.ProbeRule;
import lowdim.internal.core.ivf.ProbeTuner;
import lowdim.internal.core.ivf.TuningQuery;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.testing.Clusters;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import scala.Tuple2;

/**
 * With blocks so small that cells are cut and queries come in chunks, on a table full of copies.
 */
class CellJoinTest {
  private static final int K = 4;
  private static final double RADIUS = 0.7;
  private static final long BLOCK_BYTES = 40_000;
  private static final double[][] ROWS = Clusters.rows(1500, 5, 1);

  private static SearchTable<Point> table;
  private static CellIndex index;
  private static int[] homes;

  @BeforeAll
  static void fit() {
    IntStream.range(0, ROWS.length).filter(r -> r % 3 == 0).forEach(r -> ROWS[r] = ROWS[1]);
    table = SearchTable.of(Clusters.table(ROWS, 3), "id", "features", RowForm.Points.ofWidth(5));
    index = CellIndex.fit(table, Metric.EUCLIDEAN, 1).orElseThrow();
    homes = index.cells.homes(index.cells.coarseProjection().apply(points(ROWS)));
  }

  @AfterAll
  static void release() {
    table.release();
  }

  private static Point[] points(double[][] rows) {
    return Arrays.stream(rows).map(Point::dense).toArray(Point[]::new);
  }

  private static IntPredicate probed(ProbeRule probing, TuningQuery answer) {
    int[] cells = probing.cells(answer.query());
    return r -> ArrayUtils.contains(cells, homes[r]);
  }

  @Test
  void eachListHasTheNearestRowsOfTheProbedCellsAndTheRecallThatWasForeseen() {
    double[][] queries = Clusters.rows(300, 5, 2);
    queries[0] = ROWS[1];
    List<TuningQuery> answers =
        GroundTruth.of(index, points(queries), NeighborRequest.nearest(K, false));
    ProbeRule probing = new ProbeTuner(0.85, index.cellRows, K).cheapest(answers);
    JavaRDD<Point> once =
        JavaSparkContext.fromSparkContext(table.spark().sparkContext())
            .parallelize(List.of(points(queries)), 2);

    // Told of that many queries, it shares those of each block out among two tasks.
    List<Tuple2<String, Nearest>> lists =
        new CellJoin(index, RowNames.BY_TAG, probing, 2L * ROWS.length, BLOCK_BYTES)
            .nearest(once.union(once), K)
            .collect();

    Map<String, Nearest> byKey = lists.stream().collect(Collectors.toMap(Tuple2::_1, Tuple2::_2));
    long hits = 0;
    for (int q = 0; q < queries.length; q++) {
      List<Integer> found =
          byKey.get(NearestColumn.key(Point.dense(queries[q]))).sorted().stream()
              .map(row -> ((Long) row.tag()).intValue())
              .toList();
      assertThat(found)
          .isEqualTo(Clusters.nearest(queries[q], ROWS, K, probed(probing, answers.get(q))));
      hits +=
          Clusters.nearest(queries[q], ROWS, K, r -> true).stream().filter(found::contains).count();
    }
    assertThat(ProbeTuner.Outcome.of(probing, answers).found())
        .isEqualTo(hits)
        .isLessThan((long) K * queries.length);
  }

  @Test
  void eachPairWithinTheRadiusComesOnceIfItsCellIsProbed() {
    int count = 400;
    List<TuningQuery> answers =
        GroundTruth.of(
            index, points(Arrays.copyOf(ROWS, count)), new NeighborRequest(0, RADIUS, true));
    ProbeRule probing = new ProbeTuner(0.7, index.cellRows, 0).cheapest(answers);

    List<Row> pairs =
        new CellJoin(index, RowNames.BY_TAG, probing, count, BLOCK_BYTES)
            .within(
                table.rows().filter(row -> (Long) row._1() < count),
                new RadiusSearch(Metric.EUCLIDEAN, RADIUS))
            .collect();

    List<Long> expected = new ArrayList<>();
    long all = 0;
    for (int q = 0; q < count; q++) {
      IntPredicate probed = probed(probing, answers.get(q));
      for (int r = 0; r < ROWS.length; r++) {
        if (Clusters.distance(ROWS[q], ROWS[r]) <= RADIUS) {
          all++;
          if (probed.test(r)) {
            expected.add((long) q * ROWS.length + r);
          }
        }
      }
    }
    assertThat(
            pairs.stream()
                .map(pair -> pair.getLong(0) * ROWS.length + pair.getLong(1))
                .sorted()
                .toList())
        .isEqualTo(expected);
    ProbeTuner.Outcome foreseen = ProbeTuner.Outcome.of(probing, answers);
    assertThat(foreseen.pairs()).isEqualTo(all - count);
    assertThat(foreseen.found()).isEqualTo(expected.size() - count).isLessThan(foreseen.pairs());
  }
}
