package lowdim.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import lowdim.bounds.Bound;
import lowdim.bounds.Regularity;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import lowdim.testing.SampleRows;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.Normalizer;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EpsilonTest {
  private static final Dataset<Row> ROWS = SampleRows.table(SampleRows.sparse(1000, 784, 3));

  @Test
  void eachMethodTakesKFromItsBound() {
    assertThat(projection("orthonormal", 0.5).fit(ROWS).getK()).isEqualTo(192);
    // 2 ln(999,000 / 0.05) / (1/8 - 1/24) = 403.4
    assertThat(projection("achlioptas", 0.5).fit(ROWS).getK()).isEqualTo(404);
    assertThat(projection("sparse-sign", 0.5).setDelta(0.001).fit(ROWS).getK())
        .isEqualTo(Bound.gaussian().k(1000, 0.5, 0.001));
  }

  @Test
  void theModelIsTheOneThatItsKGivesAndSurvivesSaving(@TempDir Path folder) throws IOException {
    PipelineStage[] stages = {
      projection("gaussian", 0.5), new Normalizer().setInputCol("projected").setOutputCol("unit")
    };
    var model = (RandomProjectionModel) new Pipeline().setStages(stages).fit(ROWS).stages()[0];
    model.write().overwrite().save(folder.toString());
    RandomProjectionModel loaded = RandomProjectionModel.load(folder.toString());
    Vector row = ROWS.first().getAs(0);
    assertThat(loaded.getEpsilon()).isEqualTo(0.5);
    assertThat(loaded.project(row))
        .isEqualTo(
            new RandomProjection().setMethod("gaussian").setK(model.getK()).fit(ROWS).project(row));
  }

  @Test
  void aKThatShrinksNothingIsRefusedWithAnEpsilonThatWorks() {
    String message =
        Assertions.assertThrows(
                BadInputException.class, () -> projection("gaussian", 0.1).fit(ROWS))
            .getMessage();
    assertThat(message).contains("k = 5,806", "not below the 784 features");
    double offered = Double.parseDouble(message.replaceAll(".*An epsilon of (\\S+) .*", "$1"));
    assertThat(projection("gaussian", offered).fit(ROWS).getK()).isLessThan(784);
    assertThat(Bound.gaussian().k(1000, offered - 0.001)).isGreaterThanOrEqualTo(784);
  }

  @Test
  void aSubspaceUsesTheRegularityOfDifferences() {
    List<Point> flat = SampleRows.flat(20, 3000);
    double c = Regularity.ofDifferences(flat.stream().map(Point::values).toArray(double[][]::new));
    assertThat(new RandomSubspace().setEpsilon(0.9).fit(SampleRows.table(flat)).getK())
        .isEqualTo(Bound.serfling(c, 3000).k(20, 0.9));
    assertThatThrownBy(
            () ->
                new RandomSubspace()
                    .setEpsilon(0.9)
                    .fit(SampleRows.table(SampleRows.spikyPair(500))))
        .hasMessageContaining("No epsilon below 1 would work");
  }

  @Test
  void whatCannotChooseKIsRefused() {
    assertThatThrownBy(() -> projection("gaussian", 0.5).setK(3).transformSchema(ROWS.schema()))
        .hasMessageContaining("Set only one");
    assertThatThrownBy(() -> new RandomProjection().transformSchema(ROWS.schema()))
        .hasMessageContainingAll("setK", "setEpsilon");
    assertThatThrownBy(() -> projection("gaussian", 0.5).fit(ROWS.limit(1)))
        .hasMessageContaining("at least 2");
    assertThatThrownBy(() -> new RandomSubspace().setEpsilon(0.5).setRescale(false).fit(ROWS))
        .hasMessageContaining("rescale");
    Dataset<Row> stream =
        LocalSpark.session().readStream().schema(ROWS.schema()).parquet("src/test/resources");
    assertThatThrownBy(() -> projection("gaussian", 0.5).fit(stream))
        .hasMessageContaining("stream");
  }

  private static RandomProjection projection(String method, double epsilon) {
    return new RandomProjection().setMethod(method).setEpsilon(epsilon);
  }

  @Test
  void autoKeepsEveryPairOfWideOneHotRowsWithinEpsilon() {
    Vector[] rows = new Vector[150];
    Arrays.setAll(rows, i -> Vectors.sparse(1 << 20, new int[] {6007 * i}, new double[] {1}));
    RandomProjectionModel model =
        projection("auto", 0.12).fit(Labelled.table(rows, new double[rows.length]));
    Vector[] images = Arrays.stream(rows).map(model::project).toArray(Vector[]::new);
    for (int a = 0; a < rows.length; a++) {
      for (int b = 0; b < a; b++) {
        assertThat(Vectors.sqdist(images[a], images[b]) / 2).isCloseTo(1, within(0.12));
      }
    }
  }
}
