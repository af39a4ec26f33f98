package lowdim.internal.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest.Neighbor;
import org.junit.jupiter.api.Named;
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
            .search(queries, lists);
        new Shard(ops, new PointSpace(Metric.EUCLIDEAN), table.subList(cut, table.size()))
            .search(queries, lists);
        for (int q = 0; q < queries.length; q++) {
          assertThat(lists[q].sorted()).isEqualTo(expected.get(q).subList(0, k));
        }
      }
      double radius = expected.get(0).get(30).length();
      Nearest[] within = Nearest.array(queries.length, Integer.MAX_VALUE, radius);
      new Shard(ops, new PointSpace(Metric.EUCLIDEAN), table).search(queries, within);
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
    Nearest[] lists = Nearest.array(1, 10, Double.POSITIVE_INFINITY);

    assertThat(new DenseScreen(VectorOps.active(), far).contenders(new Point[] {far[0]}, lists)[0])
        .hasSizeBetween(10, 20);
    assertThat(new SparseScreen(thin).contenders(new Point[] {thin[0]}, lists)[0])
        .hasSizeBetween(10, 20);
  }
}
