package lowdim.internal.core.codes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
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
import org.junit.jupiter.api.Test;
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
      for (int q = 0; q < queries.length; q++) {
        errors[q].addValue(
            Quantizers.squaredDistance(quantizer, queries[q], code)
                - row.squaredDistance(queries[q]));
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
    // One centroid takes a slot of 1 bit, which leaves 7 + 19 bits for the length and 21 for the
    // ratio.
    long header = ByteBuffer.wrap(code).getLong();
    double length =
        Math.scalb(1 + (header >> 22 & 0x7FFFF) * 0x1p-19, (int) (header >> 41 & 0x7F) - 64);
    assertThat(code).hasSize((width * bits + 7) / 8 + 8);
    assertThat(stored.length()).isLessThanOrEqualTo(width * bits);
    assertThat(header & 1).isZero();
    assertThat(length).isCloseTo(Math.sqrt(square), within(length * 0x1p-20));
    assertThat((header >> 1 & 0x1FFFFF) * 0x1p-19)
        .isCloseTo(Math.sqrt(square * width) / along, within(0x1p-20));
    assertThat(quantizer.id()).endsWith(HexFormat.of().formatHex(new byte[] {code[1], code[0]}));
  }

  /** The row and the query lie far from the mean and from the first other centroid. */
  @Test
  void theEstimateIsUnbiasedAroundAFarCentroidAndItsErrorFollowsTheDistanceFromThat() {
    float[][] centroids = new float[3][100];
    centroids[1][0] = -500;
    centroids[2][0] = 1000;
    Point row = Point.sparse(100, new int[] {0, 1}, new double[] {1000, 3});
    Point query = Point.sparse(100, new int[] {0}, new double[] {1002});
    SummaryStatistics errors = new SummaryStatistics();
    for (int seed = 0; seed < DRAWS; seed++) {
      Quantizer quantizer = Quantizers.ofBits(centroids, 2, false, seed);
      errors.addValue(
          Quantizers.squaredDistance(quantizer, query, quantizer.encode(OPS, RowBlock.of(row))[0])
              - 13);
    }

    double stated = 2 * STATED[2] * 3 * 2 / Math.sqrt(99);
    assertThat(errors.getMean()).isCloseTo(0, within(5 * stated / Math.sqrt(DRAWS)));
    assertThat(errors.getStandardDeviation()).isLessThan(stated * (1 + 5 / Math.sqrt(2 * DRAWS)));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e3, 1e6})
  void theNearestCentroidIsThatOfALoopAlsoFarFromTheOrigin(double offset) {
    double[][] rows = Labelled.gaussian(260, 37, 2);
    Arrays.stream(rows).forEach(row -> row[0] += offset);
    float[][] points = Precision.SINGLE.round(Arrays.copyOf(rows, 60));

    int[] found =
        new Centroids(points)
            .nearest(
                OPS,
                rows,
                Arrays.stream(rows).mapToDouble(row -> Matrices.dot(row, row)).toArray());

    for (int r = 0; r < rows.length; r++) {
      Point row = Point.dense(rows[r]);
      assertThat(found[r])
          .isEqualTo(
              Collections.min(
                  IntStream.range(0, points.length).boxed().toList(),
                  Comparator.comparingDouble(
                      c -> row.squaredDistance(Point.dense(Precision.DOUBLE.of(points[c]))))));
    }
  }

  static Stream<Quantizer> ofEachKind() {
    return Stream.of(
        Quantizers.ofBits(70, 3, false, 1),
        Quantizers.ofBits(70, 8, true, 1),
        Quantizers.fitted(graded(300, 70), 2),
        Quantizers.fitted(graded(300, 70), 25));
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
  @CsvSource({"9, 9", "12, 12", "30, 30", "77, 77", "500, 78"})
  void aBudgetIsSpentWholeAndTheEstimateIsTheDistanceToTheDecodedRowLessItsExcess(
      int budget, int bytes) {
    Point[] rows = graded(300, 70);
    QuantizerSpec spec = Quantizers.fit(rows, budget).spec();
    Quantizer quantizer = spec.build();
    // The second row lies along the least component, and so gets the plain rotation.
    byte[][] codes =
        quantizer.encode(
            OPS, RowBlock.of(rows[0], Point.sparse(70, new int[] {69}, new double[] {9})));

    for (byte[] code : codes) {
      CodeHeader header = quantizer.open(code).header();
      double[] centroid = Precision.DOUBLE.of(spec.centroids()[header.centroid()]);
      Matrices.scale(centroid, quantizer.unit());
      Axpy.add(1, spec.centering().mean(), centroid);
      Point decoded = Point.dense(quantizer.decode(OPS, new byte[][] {code})[0]);
      double excess =
          decoded.squaredDistance(Point.dense(centroid))
              - header.squaredLength() * quantizer.unit() * quantizer.unit();
      assertThat(code).hasSize(bytes);
      assertThat(Quantizers.squaredDistance(quantizer, rows[1], code))
          .isCloseTo(rows[1].squaredDistance(decoded) - excess, withinPercentage(0.01));
      assertThat(
              quantizer.probes(OPS, new byte[][] {code})[0].squaredDistance(
                      quantizer.open(codes[0]))
                  * quantizer.unit()
                  * quantizer.unit())
          .isCloseTo(
              Quantizers.squaredDistance(quantizer, decoded, codes[0]) - excess, within(1e-4));
    }
    // With eight bits for every component, the basis suits every row.
    assertThat(quantizer.open(codes[1]).header().coder()).isEqualTo(bytes < 78 ? 1 : 0);
  }

  /**
   * Rows wider than 4,096 take the iteration, and far fewer rows than features the held-out ones.
   */
  @ParameterizedTest
  @CsvSource({"600, 96", "40, 4100"})
  void aBudgetDecodesUnevenRowsBetterThanEqualBitsOfItsSize(int count, int width) {
    Point[] rows = graded(count + 50, width);
    Point[] fresh = Arrays.copyOfRange(rows, count, rows.length);

    assertThat(error(Quantizers.fitted(Arrays.copyOf(rows, count), width / 8 + 8), fresh))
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
  @ValueSource(ints = {16, 24, 40, 63})
  void bitsThatRowsOfLowRankCannotUseDoNoHarm(int bytes) {
    Point[] rows =
        Arrays.stream(Labelled.gaussian(1000, 8, 1))
            .map(row -> Point.dense(Arrays.copyOf(row, 64)))
            .toArray(Point[]::new);
    Quantizer quantizer = Quantizers.fitted(rows, bytes);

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
