package lowdim.internal.ml.learn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.codes.Clustering;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.OpenCode;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.Quantizers;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.search.CodeRecall;
import lowdim.internal.core.search.CodeSpace;
import lowdim.testing.Labelled;
import lowdim.testing.SampleRows;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Recall on rows that one centre and one basis do not suit, by a loop over all pairs. */
class QuantizerFitTest {
  private static final int WIDTH = 64;
  private static final int QUERIES = 300;

  /** Four bits, and as many bytes. */
  private static final int[] SIZES = {4, 40};

  private static final List<Point> ROWS = rows(0, WIDTH);
  private static final Map<Integer, Double> UNGROUPED = new HashMap<>();

  /** Of length 1, with a spread that falls slowly over those features. */
  private static List<Point> rows(int from, int to) {
    return Arrays.stream(Labelled.gaussian(QUERIES + 2400, WIDTH, 1 + from))
        .map(
            row ->
                Point.dense(
                        IntStream.range(0, WIDTH)
                            .mapToDouble(
                                j -> j < from || j >= to ? 0 : row[j] / Math.sqrt(4 + j - from))
                            .toArray())
                    .unit())
        .toList();
  }

  private static Point[] table(List<Point> rows) {
    return rows.subList(QUERIES, rows.size()).toArray(Point[]::new);
  }

  private static double recall(Point[] fitOn, int size, List<Point> rows) {
    return recall(Quantizers.fitted(fitOn, size), rows.subList(0, QUERIES), table(rows));
  }

  private static double recall(Quantizer quantizer, List<Point> queries, Point[] table) {
    OpenCode[] codes =
        Arrays.stream(quantizer.encode(VectorOps.active(), RowBlock.of(table)))
            .map(quantizer::open)
            .toArray(OpenCode[]::new);
    double found = 0;
    for (Point query : queries) {
      LookupTable probe = new CodeSpace(quantizer).probe(query);
      BitSet both = nearestTen(Arrays.stream(table).mapToDouble(query::squaredDistance).toArray());
      both.and(nearestTen(Arrays.stream(codes).mapToDouble(probe::squaredDistance).toArray()));
      found += both.cardinality();
    }
    return found / queries.size() / 10;
  }

  private static BitSet nearestTen(double[] distances) {
    BitSet nearest = new BitSet();
    while (nearest.cardinality() < 10) {
      int best = nearest.nextClearBit(0);
      for (int r = best; r < distances.length; r++) {
        best = distances[r] < distances[best] && !nearest.get(r) ? r : best;
      }
      nearest.set(best);
    }
    return nearest;
  }

  private static double ungrouped(int size) {
    return UNGROUPED.computeIfAbsent(size, unused -> recall(table(ROWS), size, ROWS));
  }

  @ParameterizedTest(name = "{0} groups, moved {1}, with a share of {2}")
  @CsvSource({
    "8, 10, 1",
    "2, 100, 1",
    "2, 1e6, 1",
    "8, 1, 1",
    "100, 10, 1",
    "1, 100, 0.1",
    "1, 20, 0.04"
  })
  void rowsInGroupsKeepTheirNeighbours(int groups, double distance, double share) {
    List<Point> rows = SampleRows.inGroups(ROWS, groups, distance, share);
    // A small group must not hide in the mean of all.
    List<Point> moved = SampleRows.inGroups(ROWS.subList(0, QUERIES), groups, distance, 1);

    for (int size : SIZES) {
      Quantizer quantizer = Quantizers.fitted(table(rows), size);
      assertThat(recall(quantizer, rows.subList(0, QUERIES), table(rows)))
          .isGreaterThan(ungrouped(size) - 0.03);
      if (share < 1) {
        assertThat(recall(quantizer, moved, table(rows))).isGreaterThan(ungrouped(size) - 0.03);
      }
    }
  }

  @Test
  void wildRowsGetNoCentroidAndHideNoGroup() {
    List<Point> rows =
        SampleRows.inGroups(SampleRows.inGroups(ROWS, 1, 50, 0.02), 100_000, 1e5, 0.02);

    float[][] centroids =
        new Clustering(rows.stream().map(row -> Precision.SINGLE.of(row.values())).toList(), 1)
            .groups();

    assertThat(
            Arrays.stream(centroids)
                .map(
                    c ->
                        Math.round(
                            Point.dense(Precision.DOUBLE.of(c))
                                    .distance(Point.dense(new double[WIDTH]))
                                / 10))
                .distinct())
        .containsExactlyInAnyOrder(0L, 5L);
  }

  @Test
  void moreBytesDoNoWorse() {
    List<Point> rows = SampleRows.inGroups(ROWS, 2, 100, 1);
    double best = 0;
    for (int bytes : new int[] {9, 12, 20, 21, 32, 42, 56, 72}) {
      double recall = recall(table(rows), bytes, rows);
      // A recall of 3,000 neighbours has a standard error of up to 0.009.
      assertThat(recall).as("%d bytes", bytes).isGreaterThan(best - 0.025);
      best = Math.max(best, recall);
    }
    assertThat(best).isGreaterThan(0.98);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 5, 30})
  void aBudgetAfterATinyFitDoesAsWellAsAPlainRotation(int count) {
    Point[] few = Arrays.copyOf(table(ROWS), count);

    assertThat(recall(few, 40, ROWS)).isGreaterThan(recall(few, 4, ROWS) - 0.02);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void aBudgetOnDirectionsThatItNeverSawDoesAsWellAsAPlainRotation(int bits) {
    Point[] first = table(rows(0, WIDTH / 2));
    List<Point> other = rows(WIDTH / 2, WIDTH);

    assertThat(recall(first, 8 + bits * WIDTH / 8, other))
        .isGreaterThan(recall(first, bits, other) - 0.02);
  }

  @Test
  void theRecallAtTheFitIsThatOfNewRowsAndAFarGroupAmongThemIsNoticed() {
    QuantizerFit.Result fit = Quantizers.fit(table(ROWS), 4);
    Quantizer quantizer = fit.spec().build();
    CodeRecall atFit = fit.recall().orElseThrow();
    Point[] fresh = ROWS.subList(0, QUERIES).toArray(Point[]::new);

    assertThat(atFit.rows()).isEqualTo(QUERIES);
    assertThat(atFit.recall())
        .isCloseTo(recall(quantizer, ROWS.subList(1000, 1300), fresh), within(0.025));
    assertThat(atFit.warning(quantizer, List.of(fresh))).isEmpty();
    assertThat(atFit.warning(quantizer, SampleRows.inGroups(ROWS, 1, 100, 0.1)).orElseThrow())
        .contains("much worse", "lose most of their neighbours", "Fit a new model");
    assertThat(Quantizers.fit(Arrays.copyOf(fresh, 200), 4).recall()).isEmpty();
  }
}
