package lowdim.internal.ml.saving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import lowdim.classification.KNNClassifier;
import lowdim.classification.KNNClassifierModel;
import lowdim.feature.RandomProjection;
import lowdim.internal.BadInputException;
import lowdim.neighbors.NearestNeighbors;
import lowdim.neighbors.NearestNeighborsModel;
import lowdim.testing.ChildJvm;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Transformer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Models whose folder, cache or Spark context is not what it was. */
class SavedStateTest {
  @TempDir private Path folder;

  private static Dataset<Row> rows(SparkSession spark, int label) {
    return spark
        .range(0, 20, 1, 2)
        .selectExpr("id", label + " + id % 2 AS label", "array(id % 2 * 9D, sin(id)) AS features");
  }

  private static List<Row> output(Transformer model) {
    return model.transform(rows(LocalSpark.session(), 0)).orderBy("id").collectAsList();
  }

  private static void loseCaches() {
    JavaSparkContext.fromSparkContext(LocalSpark.session().sparkContext())
        .getPersistentRDDs()
        .values()
        .forEach(rdd -> rdd.unpersist(true));
  }

  @ParameterizedTest
  @ValueSource(strings = {"run[1]/model", "a{b,c}*?/x y%20#", "12:30/_model"})
  void anyPathHoldsAModel(String name) throws IOException {
    NearestNeighborsModel model =
        new NearestNeighbors()
            .setProjection(new RandomProjection().setK(1))
            .fit(rows(LocalSpark.session(), 0));
    String path = folder + "/" + name;
    model.save(path);
    model.write().overwrite().save(path);

    assertThat(output(NearestNeighborsModel.load(path))).isEqualTo(output(model));
  }

  @Test
  void aLoadedModelIsSavedOverItselfWithoutItsCacheAndStillWorks() throws IOException {
    String path = folder + "/knn";
    KNNClassifierModel fitted = new KNNClassifier().fit(rows(LocalSpark.session(), 0));
    List<Row> expected = output(fitted);
    fitted.save(path);
    KNNClassifierModel loaded = KNNClassifierModel.load(path);
    loseCaches();

    loaded.write().overwrite().save(path);

    assertThat(output(KNNClassifierModel.load(path))).isEqualTo(expected);
    assertThat(output(loaded)).isEqualTo(expected);
    assertThat(folder.toFile().list()).containsExactly("knn");
  }

  @Test
  void aSaveThatFailsLeavesTheOldModel() throws IOException {
    String path = folder + "/knn";
    KNNClassifierModel model = new KNNClassifier().fit(rows(LocalSpark.session(), 0));
    List<Row> expected = output(model);
    model.save(path);
    model.release();

    assertThatThrownBy(() -> model.write().overwrite().save(path)).hasMessageContaining("released");
    assertThat(output(KNNClassifierModel.load(path))).isEqualTo(expected);
  }

  @Test
  void aSerializedCopySaysWhyItHasNoRows() {
    KNNClassifierModel copy =
        SerializationUtils.clone(new KNNClassifier().fit(rows(LocalSpark.session(), 0)));
    assertThatThrownBy(() -> output(copy))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("save and load");
  }

  @Test
  @Tag(ChildJvm.TAG)
  void aModelThatOutlivesItsContextWorksOrSaysWhy() throws Exception {
    assertThat(ChildJvm.run(TwoContexts.class, "600m")).contains("checked");
  }

  public static final class TwoContexts {
    private TwoContexts() {}

    public static void main(String[] arguments) {
      Dataset<Row> first = rows(LocalSpark.session(), 100);
      Transformer knn = new KNNClassifier().fit(first);
      Transformer projection = new RandomProjection().setK(1).fit(first);
      var unused = output(knn);
      List<Row> projected = output(projection);
      LocalSpark.session().stop();
      unused = output(new KNNClassifier().fit(rows(LocalSpark.session(), 200)));

      assertThatThrownBy(() -> output(knn))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("has stopped");
      assertThat(output(projection)).isEqualTo(projected);
      System.out.println("checked");
    }
  }
}
