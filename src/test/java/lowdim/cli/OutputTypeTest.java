package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutputTypeTest {
  private static final String NOTICE = "--output-type float";

  private final SparkSession spark = LocalSpark.session();
  @TempDir private Path folder;

  private String input(String type) {
    String path = folder.resolve(type).toString();
    spark
        .range(0, 60, 1, 1)
        .selectExpr(
            "id % 2 AS label",
            "transform(sequence(1, 400), j -> " + type + "(id % 2 * 3 + sin(id * j))) AS v")
        .write()
        .mode("ignore")
        .parquet(path);
    return path;
  }

  private Cli project(String type, Object... flags) {
    Object[] job = {
      "project", "--input", input(type), "--output", folder.resolve("out"), "--overwrite"
    };
    return Cli.run(ArrayUtils.addAll(job, flags));
  }

  private Dataset<Row> projected() {
    return spark.read().parquet(folder.resolve("out").toString()).select("projected");
  }

  private String writtenType() {
    return projected().schema().apply(0).dataType().simpleString();
  }

  @ParameterizedTest
  @ValueSource(strings = {"hadamard", "pca"})
  void theTypesHoldTheSameValuesAndASavedModelTakesTheFlagToo(String method) {
    Path model = folder.resolve("model");
    project("float", "--method", method, "--k", 3, "--save-model", model).succeeds();
    assertThat(writtenType()).isEqualTo("vector");
    double[] exact = projected().first().<Vector>getAs(0).toArray();

    project("float", "--model", model, "--output-type", "double").succeeds();
    assertThat(projected().first().getList(0)).containsExactly(exact[0], exact[1], exact[2]);

    project("float", "--model", model, "--output-type", "float").succeeds();
    assertThat(projected().first().getList(0))
        .containsExactly((float) exact[0], (float) exact[1], (float) exact[2]);
  }

  @Test
  void aNoticeComesOnlyWhenFloatsBecomeDoublesUnasked() {
    Path model = folder.resolve("model");
    assertThat(project("float", "--k", 3).succeeds().err()).contains(NOTICE);
    assertThat(project("double", "--k", 3).succeeds().err()).doesNotContain(NOTICE);
    assertThat(project("float", "--k", 3, "--output-type", "vector").succeeds().err())
        .doesNotContain(NOTICE);

    project("float", "--k", 3, "--output-type", "float", "--save-model", model).succeeds();
    assertThat(project("float", "--model", model).succeeds().err()).doesNotContain(NOTICE);
    assertThat(writtenType()).isEqualTo("array<float>");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plan --epsilon 0.9",
        "evaluate --methods gaussian --k 20 --classifiers none --folds 2 --target-recall 0.1"
      })
  void aPrintedCommandKeepsFloatsFloats(String command) {
    Object[] words = (command + " --label label --input").split(" ");
    assertThat(Cli.run(ArrayUtils.add(words, input("double"))).succeeds().out())
        .contains("lowdim project")
        .doesNotContain(NOTICE);

    String out = Cli.run(ArrayUtils.add(words, input("float"))).succeeds().out();
    String printed = StringUtils.substringBetween(out, "lowdim ", "projected.parquet");
    printed = printed.substring(printed.lastIndexOf("project --input")) + folder.resolve("out");
    Cli.run((Object[]) printed.split(" ")).succeeds();
    assertThat(writtenType()).isEqualTo("array<float>");
  }

  @Test
  void aWrongTypeOrTwoTypesAreRefused() {
    project("float", "--k", 3, "--output-type", "half")
        .refuses("vector, double or float", "'half'");
    project("float", "--k", 3, "--output-type", "float", "--param", "outputType=vector")
        .refuses("Leave one out");
  }
}
