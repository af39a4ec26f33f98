package lowdim.internal.core.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.codes.LookupTable;
import lowdim.internal.core.codes.OpenCode;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.codes.Quantizers;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.testing.SampleRows;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The rounded tables must never change an answer, so shards are compared with a loop. */
class CodeScorerTest {
  private static Arguments rows(
      String name, int width, ToDoubleFunction<Random> size, Function<Point[], Quantizer> fit) {
    Random random = new Random(1);
    Point[] rows = new Point[700];
    for (int r = 0; r < rows.length; r++) {
      double factor = size.applyAsDouble(random);
      rows[r] =
          r % 5 == 4
              ? rows[random.nextInt(r)]
              : Point.dense(
                  IntStream.range(0, width)
                      .mapToDouble(j -> factor * random.nextGaussian() / Math.sqrt(1 + j))
                      .toArray());
    }
    return Arguments.of(Named.of(name, rows), fit.apply(rows));
  }

  private static Arguments inGroups(double distance, int size) {
    Point[] rows =
        SampleRows.inGroups(SampleRows.flat(700, 40), 5, distance, 1).toArray(Point[]::new);
    return Arguments.of(
        Named.of("groups " + distance + " apart", rows), Quantizers.fitted(rows, size));
  }

  private static Function<Point[], Quantizer> bits(int bits, boolean cosine) {
    return rows -> Quantizers.ofBits(rows[0].size(), bits, cosine, 1);
  }

  static Stream<Arguments> hardCodes() {
    return Stream.of(
        rows("one bit", 1, r -> 1, bits(1, false)),
        rows("a part of a word", 13, r -> 1, bits(1, false)),
        rows("levels across bytes", 207, r -> 1, bits(3, false)),
        rows("several segments", 300, r -> 1, bits(8, false)),
        rows("a budget", 90, r -> 1, rows -> Quantizers.fitted(rows, 48)),
        rows("both coders", 90, r -> 1, rows -> Quantizers.fitted(Arrays.copyOf(rows, 120), 48)),
        rows("cells", 6, r -> 1, rows -> Quantizers.fitted(rows, 3)),
        rows("products", 90, r -> r.nextDouble(), rows -> Quantizers.forProducts(rows, 2)),
        rows(
            "products from a budget",
            90,
            r -> r.nextDouble(),
            rows -> Quantizers.forProducts(rows, 48)),
        inGroups(30, 2),
        inGroups(1e5, 30),
        rows("every magnitude", 40, r -> Math.scalb(1.0, r.nextInt(130) - 90), bits(4, false)),
        rows("rows at the centre", 40, r -> r.nextInt(2), bits(2, false)),
        rows("rows without a direction", 40, r -> r.nextInt(30), bits(2, true)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("hardCodes")
  void bothKernelsFindWhatALoopOverAllCodesFinds(Point[] rows, Quantizer quantizer) {
    CodeSpace space = new CodeSpace(quantizer);
    byte[][] codes = quantizer.encode(VectorOps.active(), RowBlock.of(rows));
    List<Tagged<byte[]>> table =
        IntStream.range(30, rows.length).mapToObj(r -> new Tagged<byte[]>(r, codes[r])).toList();
    OpenCode[] open = Arrays.stream(codes).map(quantizer::open).toArray(OpenCode[]::new);
    Point[] queries = space.prepare(Arrays.copyOf(rows, 101));

    for (VectorOps ops : List.of(VectorOps.active(), VectorOps.plain())) {
      for (int k : new int[] {1, 20}) {
        List<Shard> shards =
            List.of(
                new Shard(ops, space, table.subList(0, 301)),
                new Shard(ops, space, table.subList(301, table.size())));
        Nearest[] lists = Shard.nearest(Quantizers.untagged(queries), shards.iterator(), k);
        for (int q = 0; q < queries.length; q++) {
          LookupTable probe = space.probe(rows[q]);
          double[] estimates = Arrays.stream(open).mapToDouble(probe::squaredDistance).toArray();
          assertThat(lists[q].sorted().stream().map(Nearest.Neighbor::tag))
              .containsExactlyElementsOf(
                  IntStream.range(30, rows.length)
                      .boxed()
                      .sorted(Comparator.comparingDouble(r -> estimates[r]))
                      .limit(k)
                      .toList());
        }
      }
    }
  }

  @ParameterizedTest(name = "{0} bits, groups {1} apart")
  @CsvSource({"1, 0", "4, 0", "8, 0", "4, 500"})
  void bothKernelsLeaveTheSameFewCodesForTheFullEstimate(int bits, double distance) {
    Point[] rows =
        SampleRows.inGroups(SampleRows.flat(3000, 200), 2, distance, 1).toArray(Point[]::new);
    Quantizer quantizer = Quantizers.fitted(Arrays.copyOf(rows, 300), bits);
    List<byte[]> codes = List.of(quantizer.encode(VectorOps.active(), RowBlock.of(rows)));
    Point[] queries = new CodeSpace(quantizer).prepare(Arrays.copyOf(rows, 64));
    List<int[]> left =
        Stream.of(VectorOps.active(), VectorOps.plain())
            .map(
                ops ->
                    ShardTest.offered(
                        new CodeScorer(ops, quantizer, codes, new int[] {0, codes.size()}),
                        codes.size(),
                        queries,
                        10,
                        Double.POSITIVE_INFINITY))
            .toList();

    assertThat(left.get(0)).isEqualTo(left.get(1));
    assertThat(Arrays.stream(left.get(0))).allMatch(count -> count >= 10 && count < 100);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("hardCodes")
  void aQueryMeetsOnlyTheCodesOfItsKeyAndItsCells(Point[] rows, Quantizer quantizer) {
    CodeSpace space = new CodeSpace(quantizer);
    byte[][] codes = quantizer.encode(VectorOps.active(), RowBlock.of(rows));
    List<Tagged<byte[]>> table =
        IntStream.range(0, rows.length).mapToObj(r -> ShardTest.listed(r, codes[r])).toList();
    List<Tagged<Point>> queries =
        IntStream.range(0, 300).mapToObj(q -> ShardTest.probing(q, rows[q])).toList();

    Nearest[] lists = Shard.nearest(space.prepare(queries), Shard.of(table, space).iterator(), 7);

    for (int q = 0; q < lists.length; q += 7) {
      Tagged<Point> query = queries.get(q);
      double[] estimates =
          Arrays.stream(codes)
              .map(quantizer::open)
              .mapToDouble(space.probe(rows[q])::squaredDistance)
              .toArray();
      assertThat(lists[q].sorted().stream().map(Nearest.Neighbor::tag))
          .containsExactlyElementsOf(
              table.stream()
                  .filter(row -> ShardTest.meets(query, row))
                  .map(row -> (Integer) row.tag())
                  .sorted(Comparator.comparingDouble(r -> estimates[r]))
                  .limit(7)
                  .toList());
    }
  }
}
