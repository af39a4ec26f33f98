package lowdim.neighbors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.testing.Clusters;
import lowdim.testing.LocalSpark;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeduplicatorTest {
  private static final SparkSession SPARK = LocalSpark.session();

  private static Dataset<Row> line(String rows) {
    return SPARK.sql(
        "SELECT id, array(double(x), 1D) AS features FROM VALUES " + rows + " AS (id, x)");
  }

  private static double cosine(double[] x, double[] y) {
    Vector u = Vectors.dense(x);
    Vector v = Vectors.dense(y);
    return 1 - u.dot(v) / (Vectors.norm(u, 2) * Vectors.norm(v, 2));
  }

  @ParameterizedTest
  @CsvSource({"euclidean, 0.45, 128", "cosine, 0.01, 0", "euclidean, 0, 128"})
  void groupsAreTheComponentsOfAllPairsInTheOrderOfTheRows(
      String metric, double radius, int limit) {
    double[][] rows = Clusters.rows(400, 4, 1);
    new Random(2).ints(60, 0, 200).forEach(r -> rows[200 + r] = rows[r % 7]);
    int[] groups =
        Clusters.components(
            rows.length,
            (a, b) ->
                (metric.equals("cosine")
                        ? cosine(rows[a], rows[b])
                        : Clusters.distance(rows[a], rows[b]))
                    <= radius);
    Deduplicator stage =
        new Deduplicator().setRadius(radius).setMetric(metric).setBroadcastLimit(limit);

    assertThat(
            stage
                .transform(Clusters.table(rows, 3).repartition(2).orderBy("id"))
                .drop("features")
                .collectAsList())
        .isEqualTo(
            IntStream.range(0, rows.length)
                .mapToObj(r -> RowFactory.create((long) r, (long) groups[r], groups[r] == r))
                .toList());
    long kept = Arrays.stream(groups).distinct().count();
    assertThat(stage.searchSummary())
        .startsWith("Of 400 rows, " + kept + " stay and " + (400 - kept) + " go");
  }

  @Test
  void aGroupGoesWholeIfOneOfItsRowsIsNearTheReferenceWhoseIdsAreItsOwn() {
    Dataset<Row> rows = line("('c', 0), ('b', 1), ('a', 2), ('d', 10), ('e', 20), ('f', 20)");
    Deduplicator stage = new Deduplicator().setRadius(1);

    assertThat(
            stage
                .transformAgainst(rows, line("(9, -0.75), (8, -0.5), (7, -0.5), (6, 30)"))
                .drop("features")
                .collectAsList())
        .extracting(Row::mkString)
        .containsExactly(
            "cafalse7", "bafalse7", "aafalse7", "ddtruenull", "eetruenull", "fefalsenull");
    assertThat(stage.searchSummary())
        .contains(
            "2 stay and 4 go",
            "a (3 rows), e (2 rows)",
            "b and c, at 1.000",
            "c and reference 7, at 0.5000");
  }

  @Test
  void aRowsMultipleIsItsCopyUnderCosineAndOnlyTheKeptRowsComeWhenAskedFromASavedPipeline(
      @TempDir Path folder) throws IOException {
    Dataset<Row> rows =
        SPARK
            .range(20)
            .selectExpr(
                "id",
                "transform(array(1, 2, 7), x -> x * (id + 1) / 10D) AS features",
                "'mine' AS group");
    Deduplicator stage = new Deduplicator().setRadius(0).setMetric("cosine").setOnlyKept(true);
    new Pipeline().setStages(new PipelineStage[] {stage}).fit(rows).save(folder + "/pipeline");

    Dataset<Row> kept = PipelineModel.load(folder + "/pipeline").transform(rows);

    assertThat(kept.collectAsList()).isEqualTo(rows.limit(1).collectAsList());
    assertThat(kept.schema()).isEqualTo(stage.transformSchema(rows.schema()));
    assertThat(stage.copy(ParamMap.empty())).hasToString(stage.toString());
  }

  @Test
  void atRadiusZeroOnlyACopyInTheReferenceCounts() {
    Dataset<Row> checked =
        new Deduplicator()
            .setRadius(0)
            .setOnlyKept(true)
            .transformAgainst(line("(1.5, 0), (2.5, 5)"), line("('a', -0D), ('b', 5.001)"));

    assertThat(checked.select("id").collectAsList())
        .extracting(Row::mkString)
        .containsExactly("2.5");
  }

  @Test
  void anEmptyTableOrReferenceIsNoError() {
    Dataset<Row> rows = line("(1, 0), (2, 5)");
    Deduplicator stage = new Deduplicator().setRadius(1).setTargetRecall(0.9);

    Dataset<Row> none = stage.transform(rows.limit(0));
    assertThat(none.count()).isZero();
    assertThat(none.schema().simpleString())
        .isEqualTo(stage.transformSchema(rows.schema()).simpleString());
    assertThat(stage.transformAgainst(rows, rows.limit(0)).where("keep").count()).isEqualTo(2);
  }

  @Test
  void badInputIsRefusedWithTheRemedy() {
    Dataset<Row> rows = line("(1, 0), (2, 5)");
    Deduplicator stage = new Deduplicator().setRadius(1);

    assertThatThrownBy(stage::searchSummary).hasMessageContaining("Call transform first");
    assertThatThrownBy(() -> new Deduplicator().transform(rows))
        .hasMessageContaining("Call setRadius");
    assertThatThrownBy(() -> stage.transform(rows.union(rows)))
        .hasMessageContaining("2 rows have the id");
    assertThatThrownBy(() -> stage.transform(rows.withColumnRenamed("id", "sku")))
        .hasMessageContaining("Set idCol");
    assertThatThrownBy(() -> stage.transform(rows.selectExpr("*", "1 AS keep")))
        .hasMessageContaining("Set keepCol");
  }
}
