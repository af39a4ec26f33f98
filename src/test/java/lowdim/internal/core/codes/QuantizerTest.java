package lowdim.internal.core.codes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.Rotation;
import lowdim.testing.Labelled;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;
import org.apache.spark.SparkConf;
import org.apache.spark.serializer.KryoSerializer;
import org.apache.spark.serializer.SerializerInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import scala.reflect.ClassTag;

class QuantizerTest {
  private static final VectorOps OPS = VectorOps.active();

  /** The e of RandomQuantizer's Javadoc and of docs/codes.md, by the number of bits. */
  private static final double[] STATED = {0, 0.76, 0.37, 0.20, 0.11, 0.06, 0.033, 0.018, 0.01};

  private static final int DRAWS = 1500;

  static Stream<Arguments> sizes() {
    return Stream.concat(
        IntStream.rangeClosed(1, 8).mapToObj(bits -> Arguments.of(100, bits)),
        Stream.of(
            Arguments.of(12, 1),
            Arguments.of(128, 1),
            Arguments.of(129, 2),
            Arguments.of(255, 1),
            Arguments.of(255, 4)));
  }

  /** The row is a single spike, which is hardest for a rotation that is not uniform. */
  @ParameterizedTest(name = "{0} features, {1} bits")
  @MethodSource("sizes")
  void theEstimateIsUnbiasedAndWithinItsStatedError(int width, int bits) {
    Point row = Point.sparse(width, new int[] {width - 1}, new double[] {3});
    Point[] queries = {
      Point.sparse(width, new int[] {0}, new double[] {2}),
      Point.sparse(width, new int[] {1, width - 1}, new double[] {1, 2.5})
    };
    SummaryStatistics[] errors = {new SummaryStatistics(), new SummaryStatistics()};
    for (int seed = 0; seed < DRAWS; seed++) {
      Quantizer quantizer = Quantizers.ofBits(width, bits, false, seed);
      byte[] code = quantizer.encode(OPS, RowBlock.of(row))[0];
      Point[] rotated = quantizer.queries(OPS, queries);
      for (int q = 0; q < queries.length; q++) {
        errors[q].addValue(
            quantizer.probe(rotated[q]).squaredDistance(code) - row.squaredDistance(queries[q]));
      }
    }

    for (int q = 0; q < queries.length; q++) {
      double deviation = errors[q].getStandardDeviation();
      double stated =
          2
              * STATED[bits]
              * 3
              * Math.sqrt(Matrices.dot(queries[q].values(), queries[q].values()) / (width - 1));
      // Five standard errors of a mean, and of a deviation: a false alarm in a million.
      assertThat(errors[q].getMean()).isCloseTo(0, within(5 * deviation / Math.sqrt(DRAWS)));
      assertThat(deviation).isLessThan(stated * (1 + 5 / Math.sqrt(2 * DRAWS)));
      // The first query is at right angles to the row, where the bound is tight.
      assertThat(deviation).isGreaterThan(q == 0 ? 0.8 * stated : 0);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 5, 8})
  void aCodeHasTheDocumentedLayout(int bits) {
    int width = 77;
    double[][] rotated = Labelled.gaussian(1, width, bits);
    Quantizer quantizer = Quantizers.ofBits(width, bits, false, 9);
    byte[] code = quantizer.encode(OPS, RowBlock.of(Point.dense(rotated[0].clone())))[0];
    new Rotation(width, 9, 0).apply(OPS, rotated);
    double[] r = rotated[0];
    double square = Arrays.stream(r).map(x -> x * x).sum();
    double step = Map.of(1, 1.596, 2, 0.996, 3, 0.586, 5, 0.188, 8, 0.031).get(bits);
    double error = Map.of(1, 0.3634, 2, 0.1188, 3, 0.03744, 5, 0.003495, 8, 0.000088).get(bits);
    BitSet stored = BitSet.valueOf(Arrays.copyOfRange(code, 8, code.length));
    double along = 0;
    for (int t = 0; t < width; t++) {
      long level = Arrays.stream(stored.get(t * bits, (t + 1) * bits).toLongArray()).sum();
      double unclipped = Math.floor(r[t] / (step * Math.sqrt(square / width)) + (1 << bits) / 2.0);
      assertThat(level).isEqualTo((long) Math.max(0, Math.min((1 << bits) - 1, unclipped)));
      along += r[t] * (level - ((1 << bits) - 1) / 2.0) * step / (1 - error);
    }
    ByteBuffer header = ByteBuffer.wrap(code).order(ByteOrder.LITTLE_ENDIAN);

    assertThat(code).hasSize((width * bits + 7) / 8 + 8);
    assertThat(stored.length()).isLessThanOrEqualTo(width * bits);
    assertThat((double) Float.intBitsToFloat(header.getInt(0) & ~0xFF))
        .isCloseTo(square, within(square / 65_000));
    assertThat((double) Float.intBitsToFloat(header.getInt(4) & ~0xFF))
        .isCloseTo(square / along, within(square / along / 65_000));
    assertThat(quantizer.id()).endsWith(HexFormat.of().formatHex(new byte[] {code[4], code[0]}));
  }

  static Stream<Quantizer> ofEachKind() {
    return Stream.of(
        Quantizers.ofBits(70, 3, false, 1),
        Quantizers.ofBits(70, 8, true, 1),
        Quantizers.ofBudget(graded(300, 70), 150));
  }

  @ParameterizedTest
  @MethodSource("ofEachKind")
  void aCodeHasTheSameBitsInAnyStorageBlockKernelAndSerializer(Quantizer quantizer) {
    Point[] rows = graded(9, 70);
    rows[0] = Point.dense(new double[70]);
    rows[1] = Point.dense(Point.sparse(70, new int[] {4, 9}, new double[] {1, -0.0}).toArray());
    byte[][] codes = quantizer.encode(OPS, RowBlock.of(rows));
    ClassTag<Quantizer> tag = scala.reflect.ClassTag$.MODULE$.apply(Quantizer.class);
    SerializerInstance kryo = new KryoSerializer(new SparkConf()).newInstance();

    for (Quantizer sent :
        List.of(
            kryo.deserialize(kryo.serialize(quantizer, tag), tag),
            SerializationUtils.clone(quantizer))) {
      for (int r = 0; r < rows.length; r++) {
        assertThat(sent.encode(VectorOps.plain(), RowBlock.of(rows[r].withoutZeros()))[0])
            .isEqualTo(codes[r]);
        assertThat(sent.decode(VectorOps.plain(), new byte[][] {codes[r]})[0])
            .isEqualTo(quantizer.decode(OPS, codes)[r]);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 150, 560})
  void aBudgetIsSpentWholeAndTheEstimateIsTheDotProductWithTheDecodedRow(int bits) {
    Point[] rows = graded(300, 70);
    Quantizer quantizer = Quantizers.ofBudget(rows, bits);
    Point mean = Point.dense(Centering.of(Arrays.stream(rows).map(Point::toArray).toList()).mean());
    byte[] code = quantizer.encode(OPS, RowBlock.of(rows[0]))[0];
    double[] decoded =
        Point.dense(quantizer.decode(OPS, new byte[][] {code})[0]).minus(mean.values());
    double lengths = rows[0].squaredDistance(mean) + rows[1].squaredDistance(mean);
    double estimate = quantizer.probe(quantizer.queries(OPS, rows)[1]).squaredDistance(code);

    assertThat(code).hasSize(8 + (bits + 7) / 8);
    assertThat(estimate * quantizer.unit() * quantizer.unit())
        .isCloseTo(
            lengths - 2 * Matrices.dot(decoded, rows[1].minus(mean.values())),
            within(1e-4 * lengths));
  }

  /**
   * Rows wider than 4,096 take the iteration, and far fewer rows than features the held-out ones.
   */
  @ParameterizedTest
  @CsvSource({"600, 96", "40, 4100"})
  void aBudgetDecodesUnevenRowsBetterThanEqualBitsOfItsSize(int count, int width) {
    Point[] rows = graded(count + 50, width);
    Point[] fresh = Arrays.copyOfRange(rows, count, rows.length);

    assertThat(error(Quantizers.ofBudget(Arrays.copyOf(rows, count), width), fresh))
        .isLessThan(0.5 * error(Quantizers.ofBits(width, 1, false, 1), fresh));
  }

  private static double error(Quantizer quantizer, Point[] rows) {
    double[][] decoded = quantizer.decode(OPS, quantizer.encode(OPS, RowBlock.of(rows)));
    return IntStream.range(0, rows.length)
        .mapToDouble(r -> rows[r].squaredDistance(Point.dense(decoded[r])))
        .sum();
  }

  /** Feature j has the deviation 1 / (j + 1). */
  private static Point[] graded(int count, int width) {
    return Arrays.stream(Labelled.gaussian(count, width, 3))
        .map(
            row ->
                Point.dense(IntStream.range(0, width).mapToDouble(j -> row[j] / (j + 1)).toArray()))
        .toArray(Point[]::new);
  }

  @ParameterizedTest
  @ValueSource(ints = {64, 128, 256, 440})
  void bitsThatRowsOfLowRankCannotUseDoNoHarm(int bits) {
    Point[] rows =
        Arrays.stream(Labelled.gaussian(1000, 8, 1))
            .map(row -> Point.dense(Arrays.copyOf(row, 64)))
            .toArray(Point[]::new);
    Quantizer quantizer = Quantizers.ofBudget(rows, bits);

    double[][] decoded = quantizer.decode(OPS, quantizer.encode(OPS, RowBlock.of(rows)));

    // Eight bits leave 0.000088 of the variance of each of the eight features that vary.
    double error =
        IntStream.range(0, rows.length)
            .mapToDouble(
                r ->
                    Point.dense(Arrays.copyOf(decoded[r], 8))
                        .squaredDistance(Point.dense(Arrays.copyOf(rows[r].values(), 8))))
            .average()
            .orElseThrow();
    assertThat(error / 8).isLessThan(2 * 0.000088);
  }
}
