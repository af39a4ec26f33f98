package lowdim.internal.core.ivf;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.Clusters;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CoarseQuantizerTest {
  private static Point[] points(double[][] rows) {
    return Arrays.stream(rows).map(Point::dense).toArray(Point[]::new);
  }

  private static CoarseQuantizer fit(Point[] rows) {
    CoarseProjection coarseProjection = CoarseProjection.fit(rows, rows.length, 1);
    return CoarseQuantizer.fit(
        coarseProjection, coarseProjection.apply(rows), Math.max(1, rows.length / 24), 1);
  }

  private static int[] homes(CoarseQuantizer cells, Point... rows) {
    return cells.homes(cells.coarseProjection().apply(rows));
  }

  /** As they are, through components, and through a sketch and components. */
  @ParameterizedTest
  @ValueSource(ints = {3, 200, 4200})
  void aRowHasOneCellInAnyCompanyStorageAndUnitAndAfterSaving(int width) {
    Point[] rows = points(Clusters.rows(200, width, 1));
    CoarseQuantizer cells = fit(rows);
    int[] homes = homes(cells, rows);

    assertThat(Arrays.stream(homes).distinct().count()).isGreaterThan(4);
    CoarseQuantizer loaded = CoarseQuantizer.load(cells.state());
    assertThat(Arrays.stream(rows).mapToInt(row -> homes(loaded, row.withoutZeros())[0]).toArray())
        .isEqualTo(homes);
    Point[] tiny =
        Arrays.stream(rows)
            .map(row -> Point.dense(Arrays.stream(row.values()).map(x -> x * 0x1p-700).toArray()))
            .toArray(Point[]::new);
    assertThat(homes(fit(tiny), tiny)).isEqualTo(homes);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 200})
  void rowsAtTheEndsOfADoublesRangeLeaveTheOthersTheirCells(int width) {
    double[][] rows = Clusters.rows(300, width, 2);
    Arrays.fill(rows[0], Double.MAX_VALUE);
    rows[1][0] = -1e200;
    rows[2][1] = 1e20;

    int[] homes = homes(fit(points(rows)), points(rows));

    assertThat(Arrays.stream(homes).skip(3).distinct().count()).isGreaterThan(4);
  }

  /**
   * The margin of 2.5 standard errors lets about one sample in 100 fall short; 3 of 30 do so once
   * in 300.
   */
  @ParameterizedTest
  @ValueSource(doubles = {0.8, 0.95})
  void theTunedProbingReachesItsTargetOnAllQueriesAndLittleMore(double target) {
    double[][] rows = Clusters.rows(2000, 6, 3);
    CoarseQuantizer cells = fit(points(rows));
    int[] homes = homes(cells, points(rows));
    long[] sizes = new long[cells.count()];
    Arrays.stream(homes).forEach(cell -> sizes[cell]++);
    double[][] queries = Clusters.rows(3000, 6, 4);
    CentroidDistances[] centroidDistances =
        cells.centroidDistances(cells.coarseProjection().apply(points(queries)));
    List<TuningQuery> all =
        IntStream.range(0, queries.length)
            .mapToObj(
                q ->
                    new TuningQuery(
                        centroidDistances[q],
                        sizes,
                        Clusters.nearest(queries[q], rows, 10, r -> true).stream()
                            .collect(Collectors.toMap(r -> homes[r], r -> 1, Integer::sum)),
                        10))
            .toList();

    Random random = new Random(5);
    double[] recalls =
        DoubleStream.generate(
                () -> {
                  List<TuningQuery> sample =
                      random.ints(300, 0, all.size()).mapToObj(all::get).toList();
                  return ProbeTuner.Outcome.of(new ProbeTuner(target, 10).cheapest(sample), all)
                      .recall();
                })
            .limit(30)
            .sorted()
            .toArray();

    assertThat(recalls[2]).isGreaterThanOrEqualTo(target);
    assertThat(recalls[15]).isLessThan(target + 0.05);
  }

  /**
   * Each cluster varies in directions of its own, so the way to another cluster crosses no border.
   */
  @Test
  void madeUpNeighboursAreNoEasierToFindThanRowsThatVaryAsTheirClusterDoes() {
    Random random = new Random(7);
    double[][] rows = new double[3000][40];
    double[][] twins = new double[rows.length][];
    for (int r = 0; r < rows.length; r++) {
      int cluster = r % 8;
      rows[r][32 + cluster] = 1000;
      twins[r] = rows[r].clone();
      double[] step =
          Point.dense(DoubleStream.generate(random::nextGaussian).limit(4).toArray())
              .unit()
              .values();
      for (int j = 0; j < 4; j++) {
        rows[r][4 * cluster + j] = random.nextGaussian();
        twins[r][4 * cluster + j] = rows[r][4 * cluster + j] + 0.3 * step[j];
      }
    }
    CoarseQuantizer cells = fit(points(rows));
    long[] sizes = new long[cells.count()];
    Arrays.fill(sizes, 1);
    CentroidDistances[] centroidDistances =
        cells.centroidDistances(cells.coarseProjection().apply(points(rows)));
    int[] homes = homes(cells, points(twins));

    List<TuningQuery> truth =
        IntStream.range(0, rows.length)
            .mapToObj(r -> new TuningQuery(centroidDistances[r], sizes, Map.of(homes[r], 1), 1))
            .toList();

    ProbeRule probing =
        new ProbeTuner(0.95, 0)
            .cautious(
                List.of(), TuningQuery.madeUp(cells, truth, points(Arrays.copyOf(rows, 300)), 0.3));

    assertThat(ProbeTuner.Outcome.of(probing, truth).recall()).isGreaterThanOrEqualTo(0.95);
  }

  @Test
  void oneQueryWithVeryManyPairsDoesNotHideTheOthers() {
    CentroidDistances query = new CentroidDistances(new float[] {0, 1}, 1);
    long[] sizes = {1, 1};
    List<TuningQuery> answers =
        new ArrayList<>(Collections.nCopies(99, new TuningQuery(query, sizes, Map.of(1, 1), 1)));
    answers.add(new TuningQuery(query, sizes, Map.of(0, 1_000_000), 1_000_000));

    assertThat(new ProbeTuner(0.9, 0).cheapest(answers).cells(query, sizes)).containsExactly(0, 1);
  }

  @Test
  void aQueryProbesUntilItsListCanBeFilled() {
    CentroidDistances query = new CentroidDistances(new float[] {3, 0, 2, 1, 4}, 1);

    assertThat(
            new ProbeRule(ProbeRule.Unit.ABSOLUTE, 0, 4).cells(query, new long[] {5, 0, 2, 1, 9}))
        .containsExactly(3, 2, 0);
  }

  @Test
  void noBlockGetsTwiceItsShareHoweverSkewedTheCellsAre() {
    Random random = new Random(6);
    for (int trial = 0; trial < 50; trial++) {
      long[] sizes = random.doubles(40).mapToLong(x -> (long) Math.pow(3000, x) - 1).toArray();
      BlockLayout layout = new BlockLayout(sizes, 200, 1 + random.nextInt(20));
      int[] filled = new int[layout.count()];
      for (int cell = 0; cell < sizes.length; cell++) {
        Set<Integer> visited = layout.blocksOf(0, new int[] {cell}).keySet();
        for (long row = 0; row < sizes[cell]; row++) {
          int block = layout.blockOf(cell, -row);
          assertThat(visited.contains(block)).isTrue();
          filled[block]++;
        }
      }
      assertThat(Arrays.stream(filled).max().orElseThrow()).isLessThanOrEqualTo(400);
    }
  }

  @Test
  void theCellsGrowWithTheRootOfTheRowsAndStayEven() {
    Random random = new Random(8);
    Supplier<Point> draw = () -> Point.dense(random.doubles(3).toArray());
    CoarseProjection projection =
        CoarseProjection.fit(
            Stream.generate(draw).limit(1000).toArray(Point[]::new), 1_000_000_000, 1);
    int wanted = CoarseQuantizer.cellsFor(1_000_000_000, projection);
    float[][] sample =
        projection.apply(
            Stream.generate(draw).limit(CoarseQuantizer.sampleSize(wanted)).toArray(Point[]::new));

    CoarseQuantizer cells = CoarseQuantizer.fit(projection, sample, wanted, 1);

    assertThat(wanted)
        .isCloseTo(10 * CoarseQuantizer.cellsFor(10_000_000, projection), Offset.offset(10))
        .isGreaterThan(30_000);
    assertThat(cells.count()).isCloseTo(wanted, Offset.offset(wanted / 20));
    // In even cells, two of n new rows share one with the chance 1 / cells.
    int[] homes = homes(cells, Stream.generate(draw).limit(10_000).toArray(Point[]::new));
    assertThat(homes.length - Arrays.stream(homes).distinct().count())
        .isLessThan(2L * homes.length * homes.length / 2 / wanted);
  }
}
