package lowdim.internal.io.words;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WordVectorsTest {
  private static final List<String> WORDS =
      List.of(
          "the",
          "\"",
          "total",
          ". . .",
          "#",
          "1984",
          "'s",
          "label",
          "NA",
          "-0.5",
          "route 66",
          "\"quoted\"",
          "a,b",
          "\u00e9t\u00e9",
          "\"",
          "\u00a0");

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Read read(String name, String text) {
    return Read.of(folder.text(name, text));
  }

  @Test
  void anyWordsSurviveAnyCut() {
    for (int seed = 0; seed < 12; seed++) {
      Random random = new Random(seed);
      List<String> words = new ArrayList<>(WORDS);
      Collections.shuffle(words, random);
      double[][] values = Folder.matrix(random, words.size(), 2 + random.nextInt(9), 1);
      String end = List.of("\n", " \n", "\r\n").get(random.nextInt(3));
      StringBuilder text =
          new StringBuilder(seed % 4 == 0 ? words.size() + " " + values[0].length + end : "");
      for (int i = 0; i < values.length; i++) {
        text.append(words.get(i));
        Arrays.stream(values[i]).forEach(value -> text.append(' ').append(value));
        text.append(end);
      }

      Read read =
          Read.inPieces(folder.text("words.txt", text.toString()), new ReadOptions(), 2 + seed);

      assertThat(read.partitions()).isGreaterThan(1);
      assertThat(read.vectors()).as("seed %d", seed).isDeepEqualTo(values);
      assertThat(read.column("c1")).as("seed %d", seed).isEqualTo(words);
    }
  }

  @Test
  void numbersInFrontAreNodesWhereTheFileSaysSo() {
    String rows = "31 0.5 -1.0\n7 2.5 0.25\n";
    double[][] values = {{0.5, -1}, {2.5, 0.25}};

    assertThat(read("graph.txt", "2 2\n" + rows).vectors()).isDeepEqualTo(values);
    assertThat(read("graph.emb", rows).column("c1")).containsExactly("31", "7");
    assertThat(
            Read.of(
                    folder.text("a.txt", "2 2\n" + rows),
                    new ReadOptions().with(ReadFlag.SKIP_LINES, 1))
                .vectors())
        .isDeepEqualTo(values);
    assertThat(
            Read.of(folder.text("b.txt", rows), new ReadOptions().with(ReadFlag.FORMAT, "words"))
                .vectors())
        .isDeepEqualTo(values);
    assertThat(read("table.txt", rows).layout().width()).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name 0 1\nash 0.5 -1\nelm 2 7.5\n",
        "\"ash\" 0.5 -1\n\"elm\" 2 7.5\n",
        "ash x 0.5 -1\nelm y 2 7.5\n",
        "ash 0.5 -1\n# oak 1.5 1.5\nelm 2 7.5\n"
      })
  void otherTablesStayTables(String text) {
    Read read = Read.of(folder.text("table.txt", text));

    assertThat(read.vectors()).isDeepEqualTo(new double[][] {{0.5, -1}, {2, 7.5}});
    assertThat(read.column(read.carried().get(0))).containsExactly("ash", "elm");
  }

  @Test
  void faultsAreNamed() {
    String rows = "a 0.5 1.5\nb 2.5 1.0\nc 3.5 1.0\n";
    Map.of(
            "4 2\n" + rows,
            "claims 4 words in its line of counts, but has 3",
            "2 2\n" + rows,
            "claims 2 words",
            "3 3\n" + rows,
            "2 values after its word instead of 3. Most of the rows",
            "3 2000000\n" + rows,
            "beyond the limit",
            rows + "d 1.5 2.5 3.5\n",
            "line 4: it has 3 values after its word instead of 2",
            "a 0.5 1\na 1.5 2\na 1.5 1\nTotal 3.5 4\n",
            "row of totals",
            rows + "d 1.5\n",
            "line 4: it has 1 value after",
            rows + "d 1.5 nan\n",
            "line 4: column 'c3' holds 'nan'",
            "a\t1\t5\n\"\t3\t4\nb\t5\t6\n\"\t7\t8\n",
            "line 2: a quote opens here and joins")
        .forEach(
            (text, phrase) ->
                assertThat(Read.refusal(() -> read("words.txt", text))).contains(phrase));
  }
}
