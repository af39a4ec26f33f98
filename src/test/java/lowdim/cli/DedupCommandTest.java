package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import lowdim.testing.LocalSpark;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DedupCommandTest {
  @TempDir Path folder;

  @BeforeEach
  void writeInputs() throws IOException {
    Files.writeString(folder.resolve("rows.csv"), "part,x,y\n10,0,0\n9,0,0.5\n30,7,0.1\n40,9,9\n");
    Files.writeString(folder.resolve("known.csv"), "part,x,y\n10,9,9.25\n");
  }

  private Cli run(String flags) {
    return Cli.run(
        Stream.of(("dedup " + flags).split(" "))
            .map(word -> word.replace("@", folder + "/"))
            .toArray());
  }

  @Test
  void idsAreOrderedAsNumbersAndAnEarlierResultIsReplaced() throws IOException {
    Files.writeString(folder.resolve("out.csv"), "id,group,keep\n0,0,true\n");

    Cli result =
        run("--input @rows.csv --id part --radius 1 --recall 0.9 --reference @known.csv --output @out.csv --overwrite")
            .succeeds();

    assertThat(folder.resolve("out.csv"))
        .hasContent(
            "id,group,keep,reference\n10,9,false,\n9,9,true,\n30,30,true,\n40,40,false,10\n");
    assertThat(result.out())
        .contains("2 stay and 2 go (50%)", "9 (2 rows)", "9 and 10, at 0.5000", "search was exact");
  }

  @Test
  void theKeptRowsOfACsvFileHaveAllItsCellsAsTheyWereWritten() throws IOException {
    String kept = "x,phone,part,label,y\n1.50,+49 30 1,10,a,9007199254740993\n";
    Files.writeString(folder.resolve("rows.csv"), kept + "1.5,@c,20,b,9007199254740993\n");

    run("--input @rows.csv --id part --radius 1 --only-kept --output @out.csv").succeeds();

    assertThat(folder.resolve("out.csv")).hasContent(kept);
  }

  @Test
  void theKeptRowsOfAParquetFileAreAsTheyWereStoredAndCanBeReplaced() {
    Dataset<Row> rows =
        LocalSpark.session()
            .range(0, 6, 1, 1)
            .selectExpr(
                "named_struct('vector', array(float(id DIV 2 / 3), 1F), 'model', 'm') AS doc",
                "9007199254740993 + id AS projected",
                "date'1582-10-15' AS id");
    rows.write().parquet(folder + "/in");

    String flags =
        "--input @in --features doc.vector --id projected --only-kept --overwrite --radius 0 --output ";
    run(flags + "@out").succeeds();

    Dataset<Row> kept = LocalSpark.session().read().parquet(folder + "/out");
    assertThat(kept.schema().simpleString()).isEqualTo(rows.schema().simpleString());
    assertThat(kept.collectAsList()).isEqualTo(rows.where("projected % 2 = 1").collectAsList());
    kept.selectExpr("*", "1 AS mine").write().parquet(folder + "/derived");
    run(flags + "@derived").refuses("not an earlier output");
    run(flags + "@out").succeeds();
  }

  @ParameterizedTest
  @CsvSource({
    "--output @out, --radius",
    "--output @out --radius -1, at least 0",
    "--output @out --radius 1 --recall 95, such as 0.95",
    "--output @out --radius 1 --metric dot, euclidean or cosine",
    "--output @out.npy --radius 1, add --only-kept",
    "--output @known.csv --radius 1 --reference @known.csv --overwrite, known.csv"
  })
  void badFlagsAreRefusedWithTheRemedy(String flags, String message) {
    run("--input @rows.csv " + flags).refuses(message);
  }
}
