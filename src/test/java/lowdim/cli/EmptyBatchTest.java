package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import lowdim.internal.io.Folder;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A day without new rows is no fault, in any format. */
class EmptyBatchTest {
  @TempDir static Path folder;

  /** An @ stands for the folder. */
  private static Cli run(String command) {
    return Cli.run((Object[]) command.replace("@", folder + "/").split(" "));
  }

  private static List<String> lines(String command) throws IOException {
    run(command + " --output @out.csv --overwrite").succeeds();
    return Files.readAllLines(folder.resolve("out.csv"));
  }

  @BeforeAll
  static void write() {
    Folder files = new Folder(folder);
    Dataset<Row> rows =
        LocalSpark.session()
            .range(0, 3, 1, 1)
            .selectExpr("id", "1.5D AS score", "array(float(id), 1F, 2F) AS v");
    rows.write().parquet(files.path("full"));
    rows.limit(0).write().parquet(files.path("none.parquet"));
    rows.limit(0).createOrReplaceTempView("no_rows");
    files.text("none.csv", "id;score;embedding\n");
    files.text("none.jsonl", "");
    files.text("none.json", "[]");
    files.text("none.libsvm", "\n");
    files.text("none.mtx", "%%MatrixMarket matrix coordinate real general\n0 3 0\n");
    files.text("no-parts/_SUCCESS", "");
    files.bytes("none.npy", Folder.npy("<f8", "(0, 3)"));
    run("project --input @full --k 2 --output @small --save-model @model").succeeds();
    run("project --input @full --bits 2 --output @codes --save-model @quantizer").succeeds();
  }

  @AfterAll
  static void dropView() {
    LocalSpark.session().catalog().dropTempView("no_rows");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "@none.parquet",
        "table:no_rows",
        "@none.csv",
        "@none.jsonl",
        "@none.json",
        "@none.libsvm",
        "@no-parts",
        "@none.npy",
        "@none.mtx"
      })
  void aModelGivesAnEmptyOutputAndAFitIsRefused(String input) throws IOException {
    assertThat(lines("project --model @model --input " + input))
        .singleElement()
        .asString()
        .endsWith("p0,p1");
    run("project --k 1 --output @x --input " + input).refuses("no rows");
  }

  @ParameterizedTest
  @ValueSource(strings = {"@none.parquet", "@none.csv", "@none.jsonl"})
  void nothingIsADuplicateOfNothing(String empty) throws IOException {
    assertThat(lines("dedup --radius 0.1 --reference @full --input " + empty))
        .containsExactly("id,group,keep,reference");
    assertThat(lines("dedup --radius 0.1 --input @full --reference " + empty))
        .containsExactly("id,group,keep,reference", "0,0,true,", "1,1,true,", "2,2,true,");
    assertThat(lines("dedup --radius 0.1 --only-kept --input " + empty)).hasSize(1);
  }

  @Test
  void anEmptyOutputHasTheColumnsOfAFullOne() throws IOException {
    for (List<String> pair : List.of(List.of("model", "small"), List.of("quantizer", "codes"))) {
      run("project --input @none.parquet --output @empty --overwrite --model @" + pair.get(0))
          .succeeds();
      Dataset<Row> empty = LocalSpark.session().read().parquet(folder + "/empty");

      assertThat(empty.count()).isZero();
      assertThat(empty.schema())
          .isEqualTo(LocalSpark.session().read().parquet(folder + "/" + pair.get(1)).schema());
    }
    assertThat(lines("neighbors --input @full --queries @none.parquet --top 1"))
        .containsExactly("query,neighbor,rank,distance");
  }

  @Test
  void aHeaderOfNumbersAloneIsNoRow() throws IOException {
    new Folder(folder).text("numbered.csv", "0,1,2\n0.5,7.0,2.5\n");
    new Folder(folder).text("numbers.csv", "0,1,2\n");
    lines("project --input @numbered.csv --k 2 --save-model @of-pandas");

    assertThat(lines("project --input @numbers.csv --model @of-pandas")).containsExactly("p0,p1");
  }

  @Test
  void aParquetFileWithoutBytesIsDamagedAndNotEmpty() {
    new Folder(folder).text("cut.parquet", "");

    run("project --model @model --input @cut.parquet --output @x")
        .refuses("cut.parquet cannot be read");
  }
}
