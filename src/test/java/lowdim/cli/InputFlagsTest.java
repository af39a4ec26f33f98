package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import lowdim.internal.io.Folder;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A flag that says how to read is obeyed or refused. */
class InputFlagsTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @AfterEach
  void dropView() {
    LocalSpark.session().catalog().dropTempView("input_flags");
  }

  private Cli project(Object input, String flags) {
    return Cli.run(
        ArrayUtils.addAll(
            new Object[] {"project", "--input", input, "--output", folder.path("out.csv")},
            (Object[]) flags.split(" ")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--encoding UTF-8", "--separator ;", "--decimal comma", "--quote none", "--escape double",
            "--no-header", "--skip-lines 1",
        "--keep-totals", "--index-base 0", "--num-features 3", "--transpose", "--resize 2x2",
            "--color rgb", "--test-labels-file y"
      })
  void aFlagOfAnotherFormatIsRefused(String flag) {
    Path file = folder.bytes("a.fvecs", Folder.fvecs(new double[][] {{1, 2}}));

    project(file, "--k 1 " + flag).refuses(StringUtils.substringBefore(flag, " "));
    assertThat(folder.root().resolve("out.csv")).doesNotExist();
  }

  @Test
  void aTableTakesNoFormatAndNoFileOfLabels() {
    LocalSpark.session().sql("SELECT array(1D, 2D) AS e").createOrReplaceTempView("input_flags");

    project("table:input_flags", "--k 1 --format csv").refuses("--format does not apply");
    project("table:input_flags", "--k 1 --labels-file y.txt")
        .refuses("--labels-file does not apply");
  }

  @Test
  void aModelsColumnsAreNotSilentlyTakenForThoseOfTheFlag() {
    Path file = folder.text("a.csv", "a,b,c,d\n1,2,3,4\n");
    project(file, "--k 1 --features a,b --save-model " + folder.path("model")).succeeds();

    project(file, "--overwrite --features c,d --model " + folder.path("model"))
        .refuses("a, b", "--features");
  }

  @Test
  void twoInputsShareTheFlags() {
    Path table = folder.bytes("a.fvecs", Folder.fvecs(new double[][] {{1, 2}, {7, 7}}));
    Path queries = folder.text("q.txt", "6|8\n");
    Object[] search = {
      "neighbors",
      "--input",
      table,
      "--queries",
      queries,
      "--top",
      1,
      "--output",
      folder.path("out.csv")
    };

    Cli.run(ArrayUtils.addAll(search, "--index-base", 0)).refuses("--index-base does not apply");
    Cli.run(ArrayUtils.addAll(search, "--separator", "pipe")).succeeds();
  }
}
