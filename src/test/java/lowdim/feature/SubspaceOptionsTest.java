package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.maps.PixelGrid;
import lowdim.internal.core.maps.Shape;
import lowdim.testing.LocalSpark;
import lowdim.testing.SampleRows;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SubspaceOptionsTest {
  /** An image of 12 x 8 x 3 whose every value is its own index. */
  private static final double[] IMAGE = IntStream.range(0, 288).asDoubleStream().toArray();

  private static final Dataset<Row> IMAGES = SampleRows.table(List.of(Point.dense(IMAGE)));

  @Test
  void anImageShrinksToWholeRowsAndColumnsUnscaled() {
    RandomSubspaceModel model = shrink(72).fit(IMAGES);
    assertThat(model.outputImageShape()).containsExactly(6, 4, 3);
    assertThat(model.getRescale()).isFalse();
    double[] small = model.project(Vectors.dense(IMAGE)).toArray();
    assertThat(small).isSorted().doesNotHaveDuplicates();
    for (int t = 0; t < small.length; t++) {
      int row = (int) small[t / 12 * 12] / 24;
      int column = (int) small[t % 12] % 24 / 3;
      assertThat(small[t]).isEqualTo(row * 24 + column * 3 + t % 3);
    }
    assertThat(shrink(72).setRescale(true).fit(IMAGES).project(Vectors.dense(IMAGE)).apply(5))
        .isEqualTo(2 * small[5]);
  }

  @Test
  void everyPixelIsEquallyLikely() {
    int draws = 2000;
    int[] counts = new int[64];
    for (int seed = 0; seed < draws; seed++) {
      for (int pixel : new PixelGrid(8, 8, 1).draw(new Shape(64, 16, seed), false).features()) {
        counts[pixel]++;
      }
    }
    // Binomial(2000, 1/4) has a standard deviation of 19.4; five of them, over 64 pixels, is 4e-5.
    assertThat(Arrays.stream(counts)).allMatch(count -> Math.abs(count - 500) < 97);
  }

  @Test
  void shapesThatDoNotFitAreRefused() {
    assertThatThrownBy(() -> shrink(70).fit(IMAGES)).hasMessageContaining("72 for 6 x 4 x 3");
    assertThatThrownBy(() -> shrink(600).fit(IMAGES)).hasMessageContaining("288 for 12 x 8 x 3");
    assertThatThrownBy(() -> shrink(4).setImageShape(new int[] {12, 8}).fit(IMAGES))
        .hasMessageContaining("96 values, but the rows have 288");
    assertThatThrownBy(() -> shrink(4).setImageShape(new int[] {288}).fit(IMAGES))
        .hasMessageContaining("the height, the width");
    assertThatThrownBy(() -> shrink(72).setDropConstant(true).fit(IMAGES))
        .hasMessageContaining("dropConstant");
  }

  @Test
  void constantFeaturesAreLeftOutAndDoNotCountInTheScale() {
    // Each row has a partition of its own, so only merging them can show what varies.
    Dataset<Row> rows =
        SampleRows.table(
                List.of(
                    Point.dense(new double[] {7, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0}),
                    Point.dense(new double[] {7, 1, 0, 0, 3, 0, 0, 0, 0, 0, 0, 4}),
                    Point.dense(new double[] {7, 0, 0, 5, 3, 0, 0, 0, 0, 0, 0, 4})))
            .repartition(5);
    RandomSubspace stage = new RandomSubspace().setDropConstant(true);
    assertThat(stage.setK(4).fit(rows).selectedFeatures()).containsExactly(1, 3, 4, 11);
    Vector ones = Vectors.dense(DoubleStream.generate(() -> 1).limit(12).toArray());
    assertThat(stage.setK(1).fit(rows).project(ones).toArray()).containsExactly(Math.sqrt(4));
    assertThatThrownBy(() -> stage.setK(5).fit(rows)).hasMessageContaining("Only 4 of the 12");
  }

  private static RandomSubspace shrink(int k) {
    return new RandomSubspace().setImageShape(new int[] {12, 8, 3}).setK(k);
  }

  @ParameterizedTest
  @CsvSource({"true, age_scaled, 29.698", "false, age, 21"})
  void aFeaturesOwnNameStandsForItsOwnValue(boolean rescale, String name, double value) {
    Dataset<Row> rows =
        new VectorAssembler()
            .setInputCols(new String[] {"age", "one"})
            .setOutputCol("features")
            .transform(
                LocalSpark.session().sql("SELECT 21 AS age, 1 AS one UNION ALL SELECT 22, 1"));
    Map<String, Double> found = new HashMap<>();
    for (int seed = 0; seed < 8; seed++) {
      Dataset<Row> kept =
          new RandomSubspace().setK(1).setSeed(seed).setRescale(rescale).fit(rows).transform(rows);
      found.put(
          AttributeGroup.fromStructField(kept.schema().apply("projected")).apply(0).name().get(),
          kept.first().<Vector>getAs("projected").apply(0));
    }
    assertThat(found.get(name)).isCloseTo(value, within(1e-3));
  }
}
