package lowdim.classification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import lowdim.internal.ml.columns.Columns;
import lowdim.testing.LocalSpark;
import lowdim.testing.RealData;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KNNClassifierTest {
  private static final SparkSession SPARK = LocalSpark.session();
  private static final StructType SCHEMA =
      new StructType().add("label", "double").add("features", Columns.VECTOR);
  private static final double[] CLASSES = {-1, 0.5, 7};

  private static Row row(double label, double... features) {
    return RowFactory.create(label, Vectors.dense(features));
  }

  private static Dataset<Row> table(int partitions, List<Row> rows) {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(SPARK.sparkContext());
    return SPARK.createDataFrame(context.parallelize(rows, partitions), SCHEMA);
  }

  private static Dataset<Row> table(Row... rows) {
    return SPARK.createDataFrame(List.of(rows), SCHEMA);
  }

  /** Points of a small grid, so that duplicates and ties abound. */
  private static List<Row> grid(int count, long seed) {
    Random random = new Random(seed);
    return Stream.generate(
            () -> row(CLASSES[random.nextInt(3)], random.ints(3, 0, 5).asDoubleStream().toArray()))
        .limit(count)
        .toList();
  }

  private static double[] votes(Row query, List<Row> training, int k) {
    double[] votes = new double[CLASSES.length];
    training.stream()
        .sorted(
            Comparator.<Row>comparingDouble(row -> Vectors.sqdist(row.getAs(1), query.getAs(1)))
                .thenComparingDouble(row -> row.getDouble(0)))
        .limit(k)
        .forEach(row -> votes[Arrays.binarySearch(CLASSES, row.getDouble(0))]++);
    return votes;
  }

  @ParameterizedTest
  @CsvSource({"128, 1", "0, 5"})
  void votesAsASortOfAllRowsDoesOnBothSidesOfTheBroadcastLimit(int limit, int partitions) {
    List<Row> training = grid(300, 1);
    List<Row> queries = grid(200, 2);
    KNNClassifierModel model =
        new KNNClassifier()
            .setNumNeighbors(4)
            .setBroadcastLimit(limit)
            .fit(table(partitions, training));

    Dataset<Row> result = model.transform(table(3, queries));

    assertThat(result.columns())
        .containsExactly("label", "features", "rawPrediction", "probability", "prediction");
    List<Row> expected = new ArrayList<>();
    for (Row query : queries) {
      Vector votes = Vectors.dense(votes(query, training, 4));
      Vector shares = Vectors.dense(Arrays.stream(votes.toArray()).map(v -> v / 4).toArray());
      expected.add(
          RowFactory.create(query.get(0), query.get(1), votes, shares, CLASSES[votes.argmax()]));
    }
    assertThat(result.collectAsList()).isEqualTo(expected);
    assertThat(model.transform(table()).collectAsList()).isEmpty();
    model.release();
  }

  @Test
  void nearerNeighboursWeighMoreAndExactMatchesVoteAlone() {
    KNNClassifierModel model =
        new KNNClassifier().setWeights("distance").fit(table(row(1, 0), row(2, 5), row(2, -3)));

    List<Row> result = model.transform(table(row(0, 1), row(0, 5))).collectAsList();

    assertThat(result.get(0).<Vector>getAs("rawPrediction").toArray()).containsExactly(0, 1, 0.5);
    assertThat(result.get(1).<Vector>getAs("probability").toArray()).containsExactly(0, 0, 1);
    model.release();
  }

  @Test
  void aCosineModelSurvivesSavingWithItsRows(@TempDir Path folder) throws IOException {
    KNNClassifierModel model =
        new KNNClassifier()
            .setMetric("cosine")
            .setNumNeighbors(1)
            .fit(table(row(1, 100, 0), row(2, 1, 1), row(3, 0, 0)));
    String path = folder.resolve("model").toString();
    model.save(path);
    model.release();

    KNNClassifierModel loaded = KNNClassifierModel.load(path);

    Dataset<Row> queries = table(row(1, 1, 0.1), row(2, 90, 80), row(3, 0, 0));
    assertThat(loaded.transform(queries).where("prediction = label").count()).isEqualTo(3);

    loaded.release();
    Dataset<Row> fewer = SPARK.read().parquet(path + "/rows").limit(2);
    SPARK
        .createDataFrame(fewer.collectAsList(), fewer.schema())
        .write()
        .mode("overwrite")
        .parquet(path + "/rows");
    assertThatThrownBy(() -> KNNClassifierModel.load(path))
        .hasMessageContaining("2 rows instead of 3");
  }

  @Test
  void releaseAndAFailedFitLeaveNothingCached() {
    int before = SPARK.sparkContext().getPersistentRDDs().size();
    KNNClassifierModel model = new KNNClassifier().fit(table(row(1, 0)));
    model.release();

    assertThatThrownBy(() -> model.transform(table(row(1, 0)))).hasMessageContaining("released");
    assertThatThrownBy(() -> new KNNClassifier().fit(table(row(1, Double.NaN))))
        .hasMessageContaining("'features' has NaN");
    assertThat(SPARK.sparkContext().getPersistentRDDs().size()).isLessThanOrEqualTo(before);
  }

  @Test
  void aStreamNeedsRowsBelowTheBroadcastLimit(@TempDir Path folder) throws Exception {
    Dataset<Row> rows = table(row(1, 0), row(2, 5));
    rows.write().parquet(folder + "/in");
    Dataset<Row> stream = SPARK.readStream().schema(SCHEMA).parquet(folder + "/in");
    KNNClassifierModel model = new KNNClassifier().setNumNeighbors(1).fit(rows);

    model
        .transform(stream)
        .writeStream()
        .format("memory")
        .queryName("knn")
        .trigger(Trigger.AvailableNow())
        .start()
        .awaitTermination();

    assertThat(SPARK.table("knn").where("prediction = label").count()).isEqualTo(2);
    assertThatThrownBy(() -> model.setBroadcastLimit(0).transform(stream))
        .hasMessageContaining("Raise broadcastLimit");
    model.release();
  }

  @Test
  void queriesThatChangeBetweenReadsAreReported() {
    KNNClassifierModel model = new KNNClassifier().setBroadcastLimit(0).fit(table(row(1, 0)));
    Dataset<Row> changing =
        SPARK
            .range(1)
            .selectExpr("array(double(reflect('java.lang.System', 'nanoTime'))) AS features");

    assertThatThrownBy(() -> model.transform(changing).collect())
        .hasMessageContaining("Call persist");
    model.release();
  }

  @Test
  @EnabledIfEnvironmentVariable(named = "LOWDIM_DATA", matches = ".+")
  void oneNeighbourGetsThePublishedCountOnFashionMnist() throws IOException {
    KNNClassifierModel model = new KNNClassifier().setNumNeighbors(1).fit(fashion("train"));

    assertThat(model.transform(fashion("t10k")).where("prediction = label").count())
        .isEqualTo(8497);
    model.release();
  }

  private static Dataset<Row> fashion(String part) throws IOException {
    byte[] labels = fashionBytes(part + "-labels-idx1-ubyte.gz", 8);
    Broadcast<byte[]> pixels =
        JavaSparkContext.fromSparkContext(SPARK.sparkContext())
            .broadcast(fashionBytes(part + "-images-idx3-ubyte.gz", 16));
    MapFunction<Long, Row> image =
        i -> {
          byte[] all = pixels.value();
          double[] values = new double[784];
          Arrays.setAll(values, j -> all[784 * i.intValue() + j] & 0xFF);
          return row(labels[i.intValue()], values);
        };
    return SPARK.range(labels.length).map(image, Encoders.row(SCHEMA));
  }

  private static byte[] fashionBytes(String name, int header) throws IOException {
    Path file = RealData.path("fashion-mnist/" + name);
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
      in.skipNBytes(header);
      return in.readAllBytes();
    }
  }

  @Test
  void aLoadedPipelineThatLostItsCacheIsSavedOverItself(@TempDir Path folder) throws IOException {
    Dataset<Row> rows =
        SPARK
            .range(40)
            .selectExpr("double(id % 2) AS label", "array(id % 2 * 100 + id, 1) AS features");
    String path = folder + "/pipeline";
    new Pipeline()
        .setStages(new PipelineStage[] {new KNNClassifier().setBroadcastLimit(0)})
        .fit(rows)
        .save(path);
    JavaSparkContext context = JavaSparkContext.fromSparkContext(SPARK.sparkContext());
    Set<Integer> others = Set.copyOf(context.getPersistentRDDs().keySet());
    PipelineModel loaded = PipelineModel.load(path);
    context
        .getPersistentRDDs()
        .forEach(
            (id, cached) -> {
              if (!others.contains(id)) {
                cached.unpersist(true);
              }
            });

    loaded.write().overwrite().save(path);

    for (PipelineModel model : List.of(loaded, PipelineModel.load(path))) {
      assertThat(model.transform(rows).where("prediction = label").count()).isEqualTo(40);
    }
  }
}
