package lowdim.internal.io.json;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonLinesTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Read read(String text) {
    return Read.of(folder.text("data.jsonl", text.replace('\'', '"')));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'z':2.5,'a':0}\n{'a':true,'z':-1}",
        "{'e':[2.5,0],'n':4}\n\n{'e':[-1,1]}\r\n",
        "[2.5,0]\n[-1,1]\n",
        "{'z':'2.5','a':'0'}\n{'z':'-1','a':'1'}",
        "{'f':{'type':0,'size':2,'indices':[0],'values':[2.5]}}\n{'f':{'type':1,'values':[-1,1]}}"
      })
  void featuresAreFieldsListsOrSparkVectors(String text) {
    assertThat(read(text).vectors()).isDeepEqualTo(new double[][] {{2.5, 0}, {-1, 1}});
  }

  @Test
  void keptFieldsKeepTheirValues() {
    Read read =
        read("{'id':9007199254740993,'e':[1,2],'tags':['a']}\n{'id':2,'e':[1,2],'late':'007'}");
    assertThat(read.column("id")).containsExactly(9007199254740993L, 2L);
    assertThat(read.column("tags")).containsExactly("[\"a\"]", null);
    assertThat(read.column("late")).containsExactly(null, "007");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "{'x':'1.o'}|column 'x' holds '1.o'",
        "{'x':NaN}|column 'x' holds 'NaN'",
        "{}|column 'x' is empty",
        "{'x':1,'x':2}|Duplicate",
        "{'x':1} {'x':2}|not one whole JSON object",
        "{'x':|not one whole JSON object",
        "[{'x':1}]|lines=True"
      })
  void faultsNameTheirLine(String line, String phrase) {
    assertThat(Read.refusal(() -> read("{'x':1}\n{'x':2}\n" + line))).contains("line 3", phrase);
  }

  @Test
  void arraysOfRandomRowsAreStreamed() {
    for (int seed = 0; seed < 4; seed++) {
      double[][] values = Folder.matrix(new Random(seed), 2_000, 3, 1);
      String row = seed % 2 == 0 ? "%s" : "{\n\"e\": %s\n}";
      String text =
          Arrays.stream(values)
              .map(vector -> row.formatted(Arrays.toString(vector)))
              .collect(
                  Collectors.joining(
                      seed == 3 ? "\n" : ",", seed == 3 ? "" : "\ufeff[", seed == 3 ? "" : "]\n"));
      assertThat(Read.inPieces(folder.text("random", text), new ReadOptions(), 3).vectors())
          .as("seed %d", seed)
          .isDeepEqualTo(values);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "[{'e':[1,2]},{'e':[3,|not whole JSON from row 2",
        "[{'e':[1,2]},{'e':[3,4]}|not whole JSON from row 3",
        "[{'e':[1,2]}] [{'e':[3,4]}]|goes on after",
        "{'name':['a','b'],'x':[1,2]}|whole table",
        "{'count':2,'data':[{'x':1},{'x':2}]}|jq -c",
        "{'data':[{'e':[1,2]},{'e':[3,4]}]}|jq -c",
        "{'x':{'0':1.5,'1':2},'y':{'0':3,'1':4}}|orient='records'"
      })
  void whatIsNoListOfRowsCannotBeSkipped(String text, String phrase) {
    Path file = folder.text("data.json", text.replace('\'', '"'));

    assertThat(
            Read.refusal(() -> Read.of(file, new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
        .contains(phrase)
        .doesNotContain("skip");
  }

  @Test
  void randomRowsSurviveAnyCut() {
    for (int seed = 0; seed < 4; seed++) {
      Random random = new Random(seed);
      double[][] values =
          Stream.generate(() -> random.doubles(5, -1e9, 1e9).toArray())
              .limit(30)
              .toArray(double[][]::new);
      String text =
          Arrays.stream(values)
              .map(row -> "{\"e\":" + Arrays.toString(row) + "}\n")
              .collect(Collectors.joining());
      assertThat(Read.inPieces(folder.text("random", text), new ReadOptions(), 2 + seed).vectors())
          .isDeepEqualTo(values);
    }
  }
}
