package lowdim.evaluation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import lowdim.api.FittedProjection;
import lowdim.classification.LinearSVM;
import lowdim.cli.Cli;
import lowdim.feature.Pipelines;
import lowdim.feature.RandomizedPCAModel;
import lowdim.feature.SupervisedPCA;
import lowdim.feature.SupervisedPCAModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.evaluation.sweep.ResultsJson;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.Stages;
import lowdim.testing.Labelled;
import lowdim.testing.LocalSpark;
import lowdim.testing.Problem;
import lowdim.testing.SampleRows;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class CompressionSelectorTest {
  private static final Problem EASY = new Problem(1, 16, 4, 4, 1, 1, 1);

  @TempDir Path folder;

  private static CompressionSelector selector() {
    return new CompressionSelector().setShowProgress(false);
  }

  @Test
  void theDefaultsFeedAnSvmInAPipelineThatSaves() throws IOException {
    Dataset<Row> rows = EASY.table(600, 0);
    new Pipeline()
        .setStages(
            new PipelineStage[] {
              selector().setLabelCol("label"), new LinearSVM().setFeaturesCol("projected")
            })
        .fit(rows)
        .save(folder + "/pipeline");

    PipelineModel pipeline = PipelineModel.load(folder + "/pipeline");
    CompressionSelectorModel model = (CompressionSelectorModel) pipeline.stages()[0];

    assertThat(model.verdict()).isEqualTo("use");
    assertThat(Labelled.accuracy(pipeline.transform(EASY.table(500, 1)))).isGreaterThan(0.95);
    Row chosen = model.summary().where("chosen").first();
    int k = chosen.getAs("k");
    assertThat(((FittedProjection) model.bestModel()).project(Vectors.zeros(16)).size())
        .isEqualTo(k);
    assertThat(model.summary().where("holds and k < " + k).count()).isZero();
    for (int shared : new int[] {1, 2, 4, k}) {
      assertThat(
              model
                  .summary()
                  .where("k = " + shared)
                  .select("method")
                  .as(Encoders.STRING())
                  .collectAsList())
          .containsExactlyInAnyOrder(
              "gaussian", "sparse-sign", "subspace", "stratified", "randomized-pca");
    }
    assertThat(model.reason())
        .contains(
            "instead of 16.",
            "KNNClassifier(numNeighbors=1)",
            Phrases.format("LinearSVM(regParam=%.3g)", chosen.<Double>getAs("svmRegParam")));
    assertThat(model.report())
        .contains("Verdict: use " + chosen.getAs("method"), "The method " + chosen.getAs("method"));
    Pipelines.export(
        new Pipeline().setStages(new PipelineStage[] {model}).fit(rows),
        folder + "/model.npz",
        false);
    assertThat(folder.resolve("model.npz")).isNotEmptyFile();
  }

  @Test
  void aGivenModelIsJudgedAsItIsUnlessItLearntTheLabelsOfTheseRows() throws IOException {
    Dataset<Row> old = EASY.table(400, 0);
    Dataset<Row> fresh = EASY.table(1000, 1);
    SupervisedPCAModel given = new SupervisedPCA().setK(3).fit(old);
    CompressionSelector judge =
        selector().setLabelCol("label").setClassifiers(new String[] {"knn"}).setModel(given);

    judge.fit(fresh).save(folder + "/judged");

    CompressionSelectorModel model = CompressionSelectorModel.load(folder + "/judged");
    assertThat(model.verdict()).isEqualTo("use");
    assertThat(
            model.summary().selectExpr("concat(method, k)").as(Encoders.STRING()).collectAsList())
        .containsExactly("none16", "supervised-pca3");
    assertThat(model.transform(fresh).first()).isEqualTo(given.transform(fresh).first());
    assertThatThrownBy(() -> judge.fit(old))
        .hasMessageContaining("learnt from the labels of these rows");
    assertThatThrownBy(
            () -> selector().setModel(given).fit(SampleRows.table(SampleRows.flat(100, 5))))
        .hasMessageContainingAll("16 features", "these have 5");
  }

  @Test
  void itAgreesWithTheCommandOnGroupedRowsInAnotherOrder() throws IOException {
    Path file = EASY.write(folder.resolve("in.csv"), EASY.related(1500, 0, 3, 0.1), 1, 3);
    String out =
        Cli.run(
                "evaluate",
                "--input",
                file,
                "--group",
                "person",
                "--methods",
                "randomized-pca,quantize",
                "--classifiers",
                "knn",
                "--report",
                folder + "/report")
            .succeeds()
            .out();
    JsonNode command = ResultsJson.parse(Files.readString(folder.resolve("report/results.json")));
    Dataset<Row> rows =
        LocalSpark.session()
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(file.toString())
            .selectExpr(
                "label",
                "person",
                IntStream.range(0, 16)
                    .mapToObj(j -> "x" + j)
                    .collect(Collectors.joining(",", "array(", ") as features")))
            .repartition(3);

    CompressionSelectorModel model =
        selector()
            .setLabelCol("label")
            .setGroupCol("person")
            .setMethods("randomized-pca", "quantize")
            .setClassifiers("knn")
            .setGoal("bytes")
            .setDecodedCol("decoded")
            .fit(rows);

    JsonNode own = ResultsJson.parse(model.results());
    assertThat(own.at("/recommendation/text")).isEqualTo(command.at("/recommendation/text"));
    for (String field : List.of("method", "bytesPerRow", "knnCorrect", "holds")) {
      assertThat(own.get("results").findValues(field))
          .isEqualTo(command.get("results").findValues(field));
    }
    assertThat(own.at("/data/scoredGroups").asInt())
        .isEqualTo(own.at("/data/testRows").asInt() / 3);
    assertThat(out).contains("Verdict: use", "--keep person");
    Dataset<Row> compressed = model.transform(rows);
    assertThat(compressed.schema().apply("decoded").dataType()).isEqualTo(Columns.VECTOR);
    Transformer knn = model.scoredClassifier("knn").fit(compressed);
    assertThat(Labelled.accuracy(knn.transform(compressed))).isGreaterThan(0.95);
    Stages.release(knn, model);
  }

  @Test
  void theScoredClassifiersScoreAsTheSummarySays() {
    Problem hard = new Problem(1, 16, 8, 0.7, 1, 1, 1);
    Dataset<Row> train = hard.table(300, 0);
    Dataset<Row> test = hard.table(400, 1);
    Dataset<Row> rows = train.selectExpr("*", "false as held").union(test.selectExpr("*", "true"));

    CompressionSelectorModel model =
        selector()
            .setLabelCol("label")
            .setTestCol("held")
            .setMethods("randomized-pca")
            .setK(8)
            .setNumNeighbors(3)
            .setStageParams("tol=1e-8", "weights=distance")
            .setTargetAccuracy(0.8)
            .setDecodedCol("decoded")
            .fit(rows);

    Row chosen = model.summary().where("chosen").first();
    for (String name : List.of("knn", "svm")) {
      Transformer classifier = model.scoredClassifier(name).fit(model.transform(train));
      assertThat(Labelled.accuracy(classifier.transform(model.transform(test))))
          .isEqualTo(chosen.<Double>getAs(name + "Accuracy"));
      Stages.release(classifier);
    }
  }

  /**
   * The label is a coin flip for each person, so only a split that parts a person's rows can learn
   * it.
   */
  @Test
  void aGroupStaysOnOneSideAndAVerdictAgainstStopsTransform() {
    double[][] values = new Problem(1, 16, 16, 0, 1, 1).related(1200, 0, 4, 0.5);
    Dataset<Row> rows =
        Problem.table(values)
            .coalesce(1)
            .selectExpr("*", "monotonically_increasing_id() div 4 as person");
    CompressionSelector stage =
        selector()
            .setLabelCol("label")
            .setMethods("gaussian")
            .setK(8)
            .setClassifiers("knn")
            .setFolds(2);

    assertThat(stage.fit(rows).summary().first().<Double>getAs("knnAccuracy")).isGreaterThan(0.85);
    CompressionSelectorModel model = stage.setGroupCol("person").fit(rows);

    // Five standard errors of 300 persons.
    assertThat(model.summary().first().<Double>getAs("knnAccuracy")).isCloseTo(0.5, within(0.145));
    assertThatThrownBy(() -> model.transform(rows))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("inconclusive", "largest class", "targetRecall=0.9");
    assertThat(model.bestModel().transform(rows).columns()).contains("projected");
    assertThat(stage.fit(rows.withColumn("person", functions.expr("person % 4"))).reason())
        .contains("only 4 groups", "more groups");
    assertThatThrownBy(
            () -> stage.fit(rows.withColumn("person", functions.expr("nullif(person, 7)"))))
        .hasStackTraceContaining("no group in the column 'person'");
  }

  @Test
  void aFewCopiesInOtherGroupsAreOnlyLeftOutOfTheBounds() {
    Dataset<Row> rows =
        EASY.table(900, 0)
            .union(EASY.table(90, 0))
            .selectExpr("*", "monotonically_increasing_id() as person");

    CompressionSelectorModel model =
        selector()
            .setLabelCol("label")
            .setGroupCol("person")
            .setMethods("randomized-pca")
            .setK(4)
            .setClassifiers("knn")
            .fit(rows);

    assertThat(model.reason()).startsWith("Use").contains("The bounds leave out");
  }

  /** Rows that vary in so many features need that many components. */
  @ParameterizedTest
  @ValueSource(ints = {5, 65})
  void theSearchEndsWithinATenthOfTheSmallestSize(int needed) {
    double[][] values =
        Arrays.stream(Labelled.gaussian(1500, needed, 1))
            .map(row -> Arrays.copyOf(row, 128))
            .toArray(double[][]::new);

    CompressionSelectorModel model =
        selector()
            .setMethods("randomized-pca")
            .setTargetRecall(0.97)
            .fit(Labelled.table(values, new double[1500]));

    assertThat(((RandomizedPCAModel) model.bestModel()).getK())
        .isBetween(needed, needed + needed / 10);
  }

  /**
   * Most rows vary in three features. One in 25 lies far off, and varies a little in the others.
   */
  @Test
  void aGroupThatLosesItsNeighboursRulesOutAGoodAverage() {
    double[][] values = Labelled.gaussian(3000, 32, 1);
    for (int i = 0; i < values.length; i++) {
      double[] row = values[i];
      boolean apart = i % 25 == 0;
      Arrays.setAll(
          row, j -> j < 3 ? (apart ? 20 + 1e-3 * row[j] : row[j]) : apart ? 0.1 * row[j] : 0);
    }

    CompressionSelectorModel model =
        selector()
            .setMethods("randomized-pca")
            .setK(3)
            .fit(Labelled.table(values, new double[3000]));

    assertThat(model.summary().collectAsList().get(1).<Double>getAs("recallAt10"))
        .isGreaterThan(0.94);
    assertThat(model.verdict()).isEqualTo("not-enough");
    assertThat(model.reason()).containsPattern("left [345](.\\d)?% of the rows with only");
  }

  @Test
  void floatsStayFloatsWhereBytesCountAndInvalidRowsFollowHandleInvalid() {
    Dataset<Row> rows =
        EASY.table(400, 0)
            .select(
                org.apache
                    .spark
                    .ml
                    .functions
                    .vector_to_array(functions.col("features"), "float32")
                    .as("v"))
            .union(LocalSpark.session().sql("SELECT null"));
    CompressionSelector stage =
        selector()
            .setInputCol("v")
            .setOutputCol("small")
            .setMethods("randomized-pca")
            .setK(4)
            .setTargetRecall(0.5);

    assertThatThrownBy(() -> stage.fit(rows)).hasStackTraceContaining("'v' is null");
    CompressionSelectorModel model = stage.setHandleInvalid("keep").fit(rows);

    assertThat(model.reason()).contains("16 bytes instead of 64");
    assertThat(model.transform(rows).schema().apply("small").dataType().simpleString())
        .isEqualTo("array<float>");
    assertThat(model.transform(rows).where("small is null").count()).isOne();
  }

  @Test
  void paramsThatDoNotFitAreRefusedInTheirOwnWordsBeforeAnyWork() {
    Map.of(
            selector().setMethods("quantize").setGoal("features"), "Give goal=bytes",
            selector().setTargetAccuracy(0.9), "Give labelCol",
            selector().setFolds(3).setTestFraction(0.5), "takes no testCol or testFraction",
            selector().setMethods("gauss"), "no method 'gauss'",
            selector().setStageParams("colour=red"), "stageParams colour is no Param",
            selector().setGroupCol("person"), "Set groupCol",
            selector().setTestCol("label"), "not boolean")
        .forEach(
            (stage, message) ->
                assertThatThrownBy(() -> stage.transformSchema(EASY.table(1, 0).schema()))
                    .hasMessageContaining(message));
  }
}
