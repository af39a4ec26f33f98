package lowdim.internal.io.libsvm;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Random;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LibsvmTest {
  private static final String CLEAN = "1 1:2.5 3:-1\n2 2:8\n1\n";
  private static final double[][] VALUES = {{2.5, 0, -1}, {0, 8, 0}, {0, 0, 0}};

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        CLEAN,
        "1 0:2.5 2:-1\n2 1:8\n1\n",
        "\ufeff# trees\r\n+1\tqid:7\t3:-1 1:25e-1# a\r\n\r\n2.0  qid:7 2:8 \r\n1 qid:8 # 1:5"
      })
  void dialectsGiveTheSameRows(String text) {
    Read read = Read.of(folder.text("data.txt", text));
    assertThat(read.vectors()).isDeepEqualTo(VALUES);
    assertThat(read.column("label")).containsExactly(1.0, 2.0, 1.0);
    assertThat(read.carried().contains("qid")).isEqualTo(text.contains("qid"));
  }

  @Test
  void labelsMayBeTextListsOrAbsent() {
    assertThat(Read.of(folder.text("a", "ash 1:1\nelm 2:1\n")).column("label"))
        .containsExactly("ash", "elm");
    assertThat(Read.of(folder.text("b", "1 1:1\n2 1:1\n1,2 2:1\n")).column("label"))
        .containsExactly("1", "2", "1,2");
    assertThat(Read.of(folder.text("c", "1:1 2:4\n2:1\n")).carried()).isEmpty();
  }

  @Test
  void aSecondFileTakesWidthAndBaseFromTheFirst() {
    Layout first = Read.of(folder.text("train", "1 0:1 3:1\n")).layout();
    Path narrow = folder.text("test", "1 1:5\n");
    assertThat(Read.of(narrow, new ReadOptions(), first).vectors()[0]).containsExactly(0, 5, 0, 0);
    assertThat(Read.of(narrow, new ReadOptions().with(ReadFlag.INDEX_BASE, 1), first).vectors()[0])
        .containsExactly(5, 0, 0, 0);
    assertThat(Read.of(narrow, new ReadOptions().with(ReadFlag.NUM_FEATURES, 2)).vectors()[0])
        .containsExactly(5, 0);
    Path wide = folder.text("wide", "1 4:5\n");
    assertThat(Read.refusal(() -> Read.of(wide, new ReadOptions(), first)))
        .contains("line 1", "index 4", "--num-features");
  }

  @ParameterizedTest
  @CsvSource(
      quoteCharacter = '"',
      value = {
        "1 2:1 1:1 2:5, index 2 is given twice",
        "1 1:x, index 1 holds 'x'",
        "1 1:nan, holds 'nan'",
        "1 -1:3, '-1:3' is not a pair",
        "1 :3, ':3' is not a pair",
        "1 1:1 7, '7' is not a pair",
        "l 1:1, the label holds 'l'",
        "1 99999999999:1, beyond the limit"
      })
  void faultsNameTheirLine(String line, String phrase) {
    Path file = folder.text("bad.libsvm", CLEAN + line);
    assertThat(Read.refusal(() -> Read.of(file))).contains("bad.libsvm, line 4", phrase);
  }

  @Test
  void randomRowsSurviveAnyCut() {
    for (int seed = 0; seed < 5; seed++) {
      Random random = new Random(seed);
      double[][] values = new double[30][20];
      StringBuilder text = new StringBuilder();
      for (double[] row : values) {
        text.append("1");
        for (int j : random.ints(8, 0, row.length).distinct().toArray()) {
          row[j] = random.nextGaussian();
          text.append(' ').append(j + 1).append(':').append(row[j]);
        }
        text.append(seed % 2 == 0 ? "\n" : "\r\n");
      }
      Read read =
          Read.inPieces(
              folder.text("random", text.toString()),
              new ReadOptions().with(ReadFlag.NUM_FEATURES, 20),
              2 + seed);
      assertThat(read.partitions()).isEqualTo(2 + seed);
      assertThat(read.vectors()).isDeepEqualTo(values);
    }
  }

  @Test
  void aLineOfCountsGivesTheWidthAndIsChecked() {
    String rows = "0,2 1:5\n1 2:7\n";

    assertThat(Read.of(folder.text("a.txt", "2 4 3\n" + rows)).vectors())
        .isDeepEqualTo(new double[][] {{0, 5, 0, 0}, {0, 0, 7, 0}});
    assertThat(Read.of(folder.text("b.txt", "2 2 3\n" + rows)).vectors())
        .isDeepEqualTo(new double[][] {{5, 0}, {0, 7}});
    assertThat(Read.refusal(() -> Read.of(folder.text("c.txt", "3 4 3\n" + rows))))
        .contains("claims 3 rows", "but has 2");
  }
}
