package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import lowdim.testing.SampleRows;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.ml.feature.PCA;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.Trigger;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class RandomQuantizerTest {
  private static final int WIDTH = 80;
  private static final double[][] ROWS = Labelled.gaussian(1300, WIDTH, 1);

  @TempDir Path folder;

  private static Dataset<Row> table(double[][] rows) {
    return Labelled.table(rows, IntStream.range(0, rows.length).asDoubleStream().toArray());
  }

  private static double[][] scaled(double factor, double offset) {
    return Arrays.stream(ROWS)
        .limit(200)
        .map(row -> Arrays.stream(row).map(x -> factor * (x + offset)).toArray())
        .toArray(double[][]::new);
  }

  private static List<String> codes(Dataset<Row> rows) {
    return rows.selectExpr("label", "hex(projected)").collectAsList().stream()
        .sorted(Comparator.comparingDouble(row -> row.getDouble(0)))
        .map(row -> row.getString(1))
        .toList();
  }

  static Stream<Named<RandomQuantizer>> stages() {
    return Stream.of(
        Named.of("bits", new RandomQuantizer().setBits(3)),
        Named.of("bytes", new RandomQuantizer().setBytes(40).setMetric("cosine")),
        Named.of(
            "projection", new RandomQuantizer().setProjection(new RandomProjection().setK(30))));
  }

  /** There are more rows than the first sample takes. */
  @ParameterizedTest
  @MethodSource("stages")
  void theCodesDoNotDependOnPartitioningStorageBlocksOrStreaming(RandomQuantizer stage)
      throws Exception {
    RandomQuantizerModel model = stage.fit(table(ROWS));
    List<String> expected =
        Arrays.stream(ROWS)
            .map(row -> HexFormat.of().withUpperCase().formatHex(model.encode(Vectors.dense(row))))
            .toList();
    Vector[] sparse =
        Arrays.stream(ROWS).map(row -> Vectors.dense(row).toSparse()).toArray(Vector[]::new);
    Dataset<Row> other =
        Labelled.table(sparse, IntStream.range(0, ROWS.length).asDoubleStream().toArray())
            .repartition(5);
    table(ROWS).write().parquet(folder + "/rows");
    List<String> streamed = new CopyOnWriteArrayList<>();
    VoidFunction2<Dataset<Row>, Long> sink = (batch, id) -> streamed.addAll(codes(batch));
    model
        .transform(
            LocalSpark.session().readStream().schema(other.schema()).parquet(folder + "/rows"))
        .writeStream()
        .foreachBatch(sink)
        .trigger(Trigger.AvailableNow())
        .start()
        .awaitTermination();

    assertThat(expected).doesNotHaveDuplicates();
    assertThat(codes(model.transform(table(ROWS)))).isEqualTo(expected);
    assertThat(codes(stage.fit(other.union(other)).setBlocks(true).transform(other)))
        .isEqualTo(expected);
    assertThat(streamed).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "1e-200, 0", "1e200, 0", "1, 1e9"})
  void decodingIsAsCloseInAnyUnitAndFarFromTheOriginAndBesideAWildRow(
      double factor, double offset) {
    double[][] rows = scaled(factor, offset);
    rows[199][0] += 1e12 * factor;
    for (RandomQuantizer stage :
        List.of(new RandomQuantizer(), new RandomQuantizer().setBytes(48))) {
      RandomQuantizerModel model = stage.fit(table(rows));
      List<Row> back =
          model
              .inverseTransform(model.transform(table(rows)), "back")
              .select("back")
              .takeAsList(199);
      double squares = 0;
      for (int r = 0; r < back.size(); r++) {
        squares +=
            Math.pow(
                Point.dense(rows[r]).distance(Point.dense(back.get(r).<Vector>getAs(0).toArray()))
                    / factor,
                2);
      }

      assertThat(model.bytesPerRow()).isEqualTo(48);
      // Four bits leave 0.11 of a deviation. A trellis leaves 0.096, and components that were
      // learnt from these few rows a little less.
      assertThat(Math.sqrt(squares / back.size() / WIDTH)).isBetween(0.07, 0.12);
    }
  }

  @Test
  void cosineCodesIgnoreLengthAndKnowARowOfZeros() {
    RandomQuantizerModel model =
        new RandomQuantizer().setBits(8).setMetric("cosine").fit(table(scaled(1, 0.5)));
    Vector a = Vectors.dense(scaled(1, 0.5)[0]);
    Vector b = Vectors.dense(scaled(1, 0.5)[1]);
    Vector zeros = Vectors.zeros(WIDTH);

    assertThat(model.encode(Vectors.dense(scaled(0x1p80, 0.5)[0]))).isEqualTo(model.encode(a));
    // Five standard errors of 0.01 / sqrt(79).
    assertThat(model.estimateDistance(b, model.encode(a)))
        .isCloseTo(1 - a.dot(b) / Vectors.norm(a, 2) / Vectors.norm(b, 2), within(0.006));
    assertThat(model.estimateDistance(a, model.encode(zeros))).isEqualTo(1);
    assertThat(model.estimateDistance(zeros, model.encode(a))).isEqualTo(1);
    assertThat(model.estimateDistance(zeros, model.encode(zeros))).isZero();
    assertThat(model.decode(model.encode(zeros))).isEqualTo(zeros);
  }

  @Test
  void rowsOfOneDirectionLeaveRoomForOthers() {
    double[][] multiples =
        IntStream.range(1, 40)
            .mapToObj(i -> new double[] {0.1 * i, 0.7 * i, -0.3 * i})
            .toArray(double[][]::new);
    RandomQuantizerModel model = new RandomQuantizer().setMetric("cosine").fit(table(multiples));

    assertThat(
            model.estimateDistance(
                Vectors.dense(multiples[0]), model.encode(Vectors.dense(-1, -7, 3))))
        .isCloseTo(2, within(1e-4));
  }

  @Test
  void theModelRemembersItsRecallAndMeasuresThatOfOtherRows() throws IOException {
    new RandomQuantizer().fit(table(ROWS)).save(folder + "/model");
    RandomQuantizerModel model = RandomQuantizerModel.load(folder + "/model");

    // Either mean is of 163 queries or more, with a standard error of under 0.01.
    assertThat(model.recall(table(Labelled.gaussian(500, WIDTH, 2))))
        .isCloseTo(model.recallAtFit(), within(0.04));
    assertThat(model.recall(table(scaled(1, 100)))).isLessThan(model.recallAtFit() - 0.5);
    assertThat(model.recall(table(Arrays.copyOf(ROWS, 20)))).isNaN();
    assertThat(
            model
                .transformSchema(table(ROWS).schema())
                .apply("projected")
                .metadata()
                .getString("lowdim.codes.model"))
        .isEqualTo(model.id());
  }

  @Test
  void aProjectionGivesTheCodesOfItsOutput() {
    Dataset<Row> rows = table(scaled(1, 0));
    PCA pca = new PCA().setK(9).setInputCol("features").setOutputCol("small");
    RandomQuantizerModel model = new RandomQuantizer().setBits(8).setProjection(pca).fit(rows);
    Row first = pca.fit(rows).transform(rows).first();

    assertThat(model.bytesPerRow()).isEqualTo(9 + 8);
    assertThat(model.decode(model.encode(first.getAs("features"))).toArray())
        .containsExactly(first.<Vector>getAs("small").toArray(), within(0.1));
  }

  @Test
  void oneRowOrCopiesOfItCanBeFitted() {
    for (RandomQuantizer stage :
        List.of(new RandomQuantizer(), new RandomQuantizer().setBytes(5000))) {
      RandomQuantizerModel model = stage.fit(table(new double[][] {ROWS[0], ROWS[0]}));

      assertThat(model.bytesPerRow()).isLessThanOrEqualTo(WIDTH + 8);
      assertThat(model.decode(model.encode(Vectors.dense(ROWS[0]))).toArray()).isEqualTo(ROWS[0]);
      assertThat(
              model.estimateDistance(Vectors.dense(ROWS[1]), model.encode(Vectors.dense(ROWS[2]))))
          .isCloseTo(Point.dense(ROWS[1]).distance(Point.dense(ROWS[2])), withinPercentage(5));
    }
  }

  @Test
  void codesOfAnotherModelOrLengthAreRefused() {
    Dataset<Row> rows = table(scaled(1, 0));
    RandomQuantizerModel model = new RandomQuantizer().fit(rows);
    byte[] code = model.encode(Vectors.dense(ROWS[0]));
    for (RandomQuantizerModel other :
        List.of(
            new RandomQuantizer().setSeed(2).fit(rows),
            new RandomQuantizer().fit(rows.limit(50)),
            new RandomQuantizer().setMetric("cosine").fit(rows))) {
      other.transform(rows).write().mode("overwrite").parquet(folder.toString());
      Dataset<Row> stored = LocalSpark.session().read().parquet(folder.toString());

      assertThatThrownBy(() -> model.inverseTransform(stored, "back"))
          .hasMessageContainingAll("'projected'", "another model");
      assertThatThrownBy(
              () ->
                  model
                      .inverseTransform(
                          stored.selectExpr("unhex(hex(projected)) AS projected"), "back")
                      .collectAsList())
          .rootCause()
          .hasMessageContaining("no code of this model");
      assertThatThrownBy(() -> other.estimateDistance(Vectors.dense(ROWS[0]), code))
          .hasMessageContaining("no code of this model");
    }
    assertThatThrownBy(() -> model.decode(Arrays.copyOf(code, 47)))
        .hasMessageContainingAll("47 bytes", "48");
    code[2] = -1;
    assertThatThrownBy(() -> model.decode(code)).hasMessageContaining("damaged");
    Metadata newer = new MetadataBuilder().putLong("lowdim.codes.version", 3).build();
    assertThatThrownBy(
            () ->
                model.inverseTransform(
                    model.transform(rows).withMetadata("projected", newer), "back"))
        .hasMessageContainingAll("version 3", "Upgrade lowdim");
    assertThatThrownBy(
            () ->
                new RandomProjection()
                    .setK(2)
                    .setInputCol("projected")
                    .setOutputCol("again")
                    .fit(model.transform(rows)))
        .hasMessageContainingAll("holds codes", "decodedCol");
  }

  @Test
  void invalidRowsAreRefusedSkippedOrKept() {
    double[][] rows = Arrays.copyOf(scaled(1, 0), 30);
    rows[1][5] = Double.NaN;
    rows[2] = new double[3];
    rows[3][0] = 1e20;
    RandomQuantizerModel model = new RandomQuantizer().setHandleInvalid("keep").fit(table(rows));

    assertThat(
            model
                .inverseTransform(model.transform(table(rows)), "back")
                .where("back IS NULL AND projected IS NULL")
                .count())
        .isEqualTo(3);
    assertThat(model.setHandleInvalid("skip").transform(table(rows)).count()).isEqualTo(27);
    assertThatThrownBy(() -> new RandomQuantizer().fit(table(rows)))
        .rootCause()
        .hasMessageContainingAll("NaN at index 5", "handleInvalid");
    assertThatThrownBy(() -> model.encode(Vectors.dense(rows[3])))
        .hasMessageContaining("overflows");
    assertThatThrownBy(
            () ->
                model.estimateDistance(
                    Vectors.dense(rows[3]), model.encode(Vectors.dense(rows[0]))))
        .hasMessageContaining("overflow");
  }

  @Test
  void wrongSettingsAreNamedWithTheirRemedy() {
    Dataset<Row> rows = table(scaled(1, 0));

    assertThatThrownBy(() -> new RandomQuantizer().setBits(9)).hasMessageContaining("from 1 to 8");
    assertThatThrownBy(() -> new RandomQuantizer().setBytes(8)).hasMessageContaining("at least 9");
    assertThatThrownBy(() -> new RandomQuantizer().setBits(1).setBytes(20).fit(rows))
        .hasMessageContaining("only one");
    assertThatThrownBy(() -> new RandomQuantizer().setProjection(new RandomQuantizer()).fit(rows))
        .hasMessageContaining("projection cannot be a RandomQuantizer");
    assertThatThrownBy(
            () -> new RandomQuantizer().fit(SampleRows.table(SampleRows.sparse(3, 70_000, 2))))
        .hasMessageContainingAll("65,536", "Project them first");
    assertThatThrownBy(
            () -> new RandomQuantizer().fit(SampleRows.table(SampleRows.flat(3, 5)).limit(0)))
        .hasMessageContaining("no valid row");
  }
}
