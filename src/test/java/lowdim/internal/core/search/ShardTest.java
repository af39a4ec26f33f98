package lowdim.internal.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.codes.Quantizers;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest.Neighbor;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.lang3.ArrayUtils;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The screens must never change an answer, so shards are compared with a loop over all rows. */
class ShardTest {
  private interface Rows {
    Point draw(Random random);
  }

  private static Point dense(int width, IntToDoubleFunction value) {
    return Point.dense(IntStream.range(0, width).mapToDouble(value).toArray());
  }

  private static Point sparse(Random random, int width, int features, DoubleSupplier value) {
    int[] indices =
        random
            .ints(random.nextInt(6), 0, features)
            .map(j -> width - 1 - j)
            .distinct()
            .sorted()
            .toArray();
    return Point.sparse(
        width, indices, DoubleStream.generate(value).limit(indices.length).toArray());
  }

  private static Arguments rows(String name, Rows rows) {
    return Arguments.of(Named.of(name, rows));
  }

  static Stream<Arguments> hardRows() {
    return Stream.of(
        rows("normal", r -> dense(37, j -> r.nextGaussian())),
        rows("one feature", r -> dense(1, j -> r.nextGaussian())),
        rows("many ties", r -> dense(4, j -> r.nextInt(3))),
        rows("all the same", r -> dense(5, j -> 7)),
        rows("far from the origin", r -> dense(20, j -> 1e12 + r.nextGaussian())),
        rows(
            "two far clusters",
            r -> dense(9, j -> r.nextGaussian() + (j == 0 && r.nextBoolean() ? 1e4 : 0))),
        rows(
            "gaps below single precision",
            r -> dense(6, j -> r.nextInt(2) + 1e-9 * r.nextGaussian())),
        rows("huge", r -> dense(8, j -> 1e100 * r.nextGaussian())),
        rows("squares overflow", r -> dense(8, j -> Double.MAX_VALUE * (2 * r.nextDouble() - 1))),
        rows("squares vanish", r -> dense(8, j -> 1e-162 * r.nextGaussian())),
        rows(
            "every magnitude",
            r -> dense(2, j -> Math.scalb(r.nextGaussian(), r.nextInt(600) - 300))),
        rows(
            "rare outliers",
            r -> dense(3, j -> r.nextGaussian() * (r.nextInt(900) == 0 ? 1e35 : 1))),
        rows("subnormal", r -> dense(3, j -> Double.MIN_VALUE * r.nextInt(40))),
        rows(
            "tiny and huge",
            r -> dense(2, j -> Math.scalb(r.nextGaussian(), r.nextInt(2040) - 1030))),
        rows("sparse squares vanish", r -> sparse(r, 1000, 9, () -> 1e-200 * r.nextGaussian())),
        rows("sparse", r -> sparse(r, 1 << 24, 40, r::nextGaussian)),
        rows("sparse with ties", r -> sparse(r, 1000, 12, () -> 0.1)),
        rows("sparse and far", r -> sparse(r, 1000, 2, () -> 1e9 + r.nextGaussian())),
        rows("sparse squares overflow", r -> sparse(r, 1000, 3, () -> 1e154 * r.nextGaussian())),
        rows(
            "mixed storage",
            r ->
                r.nextInt(50) == 0
                    ? dense(60, j -> r.nextGaussian())
                    : sparse(r, 60, 60, r::nextGaussian)));
  }

  @ParameterizedTest
  @MethodSource("hardRows")
  void findsWhatALoopOverAllRowsFinds(Rows rows) {
    Random random = new Random(1);
    List<Tagged<Point>> table =
        Stream.generate(() -> new Tagged<Point>(random.nextInt(500), rows.draw(random)))
            .limit(1300)
            .toList();
    Point[] queries = Stream.generate(() -> rows.draw(random)).limit(101).toArray(Point[]::new);
    List<List<Neighbor>> expected =
        Arrays.stream(queries).map(query -> ranked(query, table)).toList();

    for (VectorOps ops : List.of(VectorOps.active(), VectorOps.plain())) {
      for (int k : new int[] {1, 20}) {
        Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
        int cut = 1 + random.nextInt(table.size() - 1);
        new Shard(ops, new PointSpace(Metric.EUCLIDEAN), table.subList(0, cut))
            .search(Quantizers.untagged(queries), lists);
        new Shard(ops, new PointSpace(Metric.EUCLIDEAN), table.subList(cut, table.size()))
            .search(Quantizers.untagged(queries), lists);
        for (int q = 0; q < queries.length; q++) {
          assertThat(lists[q].sorted()).isEqualTo(expected.get(q).subList(0, k));
        }
      }
      double radius = expected.get(0).get(30).length();
      Nearest[] within = Nearest.array(queries.length, Integer.MAX_VALUE, radius);
      new Shard(ops, new PointSpace(Metric.EUCLIDEAN), table)
          .search(Quantizers.untagged(queries), within);
      for (int q = 0; q < queries.length; q++) {
        assertThat(within[q].sorted())
            .isEqualTo(expected.get(q).stream().filter(row -> row.length() <= radius).toList());
      }
    }
  }

  private static List<Neighbor> ranked(Point query, List<Tagged<Point>> table) {
    return table.stream()
        .map(
            row ->
                new Neighbor(
                    row.tag(), query.distance(row.row()), query.squaredDistance(row.row())))
        .sorted(
            Comparator.comparingDouble(Neighbor::length)
                .thenComparingDouble(Neighbor::squared)
                .thenComparing(row -> (Integer) row.tag()))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"1, 1e13", "1, 1e30", "1e-200, 1", "1e200, 1e300"})
  void screensLeaveFewRowsForTheExactDistance(double unit, double outlier) {
    Random random = new Random(2);
    Point[] far = new Point[2000];
    Arrays.setAll(far, i -> dense(50, j -> unit * (1e9 + random.nextGaussian())));
    far[7] = dense(50, j -> outlier);
    Point[] thin = new Point[2000];
    Arrays.setAll(
        thin,
        i -> Point.sparse(999, new int[] {3, 4 + i % 9}, random.doubles(2, 0, unit).toArray()));
    thin[7] = Point.sparse(999, new int[] {3}, new double[] {outlier});
    for (Point[] rows : List.of(far, thin)) {
      Scorer scorer =
          new PointSpace(Metric.EUCLIDEAN)
              .scorer(VectorOps.active(), List.of(rows), new int[] {0, rows.length});
      assertThat(
              offered(scorer, rows.length, new Point[] {rows[0]}, 10, Double.POSITIVE_INFINITY)[0])
          .isBetween(10, 20);
    }
  }

  /** For each query, how many of so many rows get their full distance. */
  static int[] offered(Scorer scorer, int rows, Point[] queries, int k, double radius) {
    int[] counts = new int[queries.length];
    int[][] ranges =
        Stream.generate(() -> new int[] {0, rows}).limit(queries.length).toArray(int[][]::new);
    scorer.score(
        queries,
        ranges,
        Nearest.array(queries.length, k, radius),
        (q, r, length, squared) -> counts[q]++);
    return counts;
  }

  @Test
  void aSmallRadiusIsScreenedOnTheFirstFeaturesAndLosesNoPair() {
    Random random = new Random(3);
    Point[] rows = new Point[1500];
    // Each third row differs from an earlier one only in its last feature, by about the radius.
    Arrays.setAll(
        rows,
        r ->
            r % 3 == 2
                ? dense(
                    200, j -> rows[r / 2].values()[j] + (j == 199 ? 2 * random.nextDouble() : 0))
                : dense(200, j -> random.nextGaussian()));
    List<Tagged<Point>> table =
        IntStream.range(0, rows.length).mapToObj(r -> new Tagged<>(r, rows[r])).toList();

    assertThat(PartialDistances.features(rows, 1)).isEqualTo(16);
    assertThat(PartialDistances.features(rows, 20)).isEqualTo(200);
    assertThat(
            IteratorUtils.toList(new RadiusSearch(Metric.EUCLIDEAN, 1).pairs(table, table)).stream()
                .map(edge -> List.of(edge.query().tag(), edge.row())))
        .containsExactlyInAnyOrderElementsOf(
            table.stream()
                .flatMap(
                    a ->
                        table.stream()
                            .filter(b -> a.row().distance(b.row()) <= 1)
                            .map(b -> List.of(a.tag(), b.tag())))
                .toList());
  }

  /** Keys and cells of very uneven sizes. */
  static <R> Tagged<R> listed(int r, R row) {
    return new Tagged<>(r, key(r), row).in(new int[] {Integer.numberOfTrailingZeros(r + 1)});
  }

  private static String key(int r) {
    return r % 7 < 5 ? "large" : r % 7 == 5 ? "small" : "tiny" + r / 21;
  }

  /** The bits of its number name its cells, unless it meets the whole of its key. */
  static Tagged<Point> probing(int q, Point row) {
    return new Tagged<>(q, q % 50 == 49 ? "absent" : key(q), row)
        .in(q % 3 == 0 ? null : IntStream.range(0, 9).filter(c -> (q >> c & 1) == 1).toArray());
  }

  static boolean meets(Tagged<?> query, Tagged<?> row) {
    return query.key().equals(row.key())
        && (query.cells() == null || ArrayUtils.contains(query.cells(), row.cell()));
  }

  /** Under dot by a plain loop over all features, and else as {@link #ranked}. */
  private static List<Neighbor> nearest(
      Metric metric, Tagged<Point> query, List<Tagged<Point>> table, int k) {
    List<Tagged<Point>> met = table.stream().filter(row -> meets(query, row)).toList();
    if (metric != Metric.DOT) {
      return ranked(query.row(), met).stream().limit(k).toList();
    }
    Point x = query.row();
    return met.stream()
        .map(
            row -> {
              double sum = 0;
              for (int p = 0; p < x.values().length; p++) {
                for (int other = 0; other < row.row().values().length; other++) {
                  sum +=
                      row.row().index(other) == x.index(p)
                          ? x.values()[p] * row.row().values()[other]
                          : 0;
                }
              }
              double length = Double.isNaN(sum) ? Double.NEGATIVE_INFINITY : 0.0 - sum;
              return new Neighbor(row.tag(), length, length);
            })
        .sorted(
            Comparator.comparingDouble(Neighbor::length).thenComparing(row -> (Integer) row.tag()))
        .limit(k)
        .toList();
  }

  /**
   * A search fails for a list that holds an overflown product, so which rows those are does not
   * matter.
   */
  private static void assertSame(Nearest found, List<Neighbor> expected, Metric metric) {
    if (metric == Metric.DOT && expected.stream().anyMatch(it -> Double.isInfinite(it.length()))) {
      assertThat(found.sorted()).anyMatch(it -> Double.isInfinite(it.length()));
    } else {
      assertThat(found.sorted()).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @MethodSource("hardRows")
  void aQueryGetsTheNearestRowsOfItsKeyAndItsCellsByEitherMetric(Rows rows) {
    Random random = new Random(4);
    List<Tagged<Point>> table =
        IntStream.range(0, 1100).mapToObj(r -> listed(r, rows.draw(random))).toList();
    List<Tagged<Point>> queries =
        IntStream.range(0, 110).mapToObj(q -> probing(q, rows.draw(random))).toList();

    for (Metric metric : List.of(Metric.EUCLIDEAN, Metric.DOT)) {
      Nearest[] lists =
          Shard.nearest(queries, Shard.of(table, new PointSpace(metric)).iterator(), 7);
      for (int q = 0; q < lists.length; q++) {
        assertSame(lists[q], nearest(metric, queries.get(q), table, 7), metric);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("hardRows")
  void theTilesOfASelfJoinFindWhatALoopFindsAndEachPairOnce(Rows rows) {
    Random random = new Random(5);
    List<Tagged<Point>> table =
        IntStream.range(0, 950).mapToObj(r -> new Tagged<>(r, key(r), rows.draw(random))).toList();
    List<Tagged<Point>> some = table.subList(0, 800);
    List<Tagged<Point>> rest = table.subList(800, table.size());
    Function<PointSpace, Stream<Triangle>> tiles =
        space ->
            Stream.of(
                new Triangle(space, some, null),
                new Triangle(space, rest, null),
                new Triangle(space, some, rest));

    for (Metric metric : List.of(Metric.EUCLIDEAN, Metric.DOT)) {
      Map<Object, Nearest> lists =
          tiles
              .apply(new PointSpace(metric))
              .flatMap(tile -> tile.nearest(5).stream())
              .collect(Collectors.toMap(Tagged::tag, Tagged::row, Nearest::merge));
      for (int r = 0; r < table.size(); r += 13) {
        assertSame(lists.get(r), nearest(metric, table.get(r), table, 5), metric);
      }
    }
    RadiusSearch search =
        new RadiusSearch(
            Metric.EUCLIDEAN, nearest(Metric.EUCLIDEAN, table.get(0), table, 3).get(2).length());
    long[] pairs =
        tiles
            .apply(search.space())
            .flatMap(tile -> IteratorUtils.toList(tile.pairs(search)).stream())
            .mapToLong(edge -> pair((Integer) edge.query().tag(), (Integer) edge.row()))
            .sorted()
            .toArray();
    long[] expected =
        IntStream.range(0, table.size())
            .boxed()
            .flatMapToLong(
                a ->
                    IntStream.range(a + 1, table.size())
                        .filter(
                            b ->
                                meets(table.get(a), table.get(b))
                                    && table.get(a).row().distance(table.get(b).row())
                                        <= search.radius())
                        .mapToLong(b -> pair(a, b)))
            .toArray();
    assertThat(Arrays.mismatch(pairs, expected)).isEqualTo(-1);
  }

  private static long pair(int a, int b) {
    return 1000L * Math.min(a, b) + Math.max(a, b);
  }
}
