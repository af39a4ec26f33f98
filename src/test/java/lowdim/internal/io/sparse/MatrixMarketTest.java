package lowdim.internal.io.sparse;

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
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.spark.ml.linalg.SparseVector;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatrixMarketTest {
  private static final String GENERAL = "%%MatrixMarket matrix coordinate real general\n";

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @Test
  void entriesInAnyOrderSurviveAnyCutAndStaySparse() {
    for (int seed = 0; seed < 3; seed++) {
      Random random = new Random(seed);
      // The first has pieces of many rows and empty rows, and the last has rows longer than a
      // piece.
      double[][] matrix =
          Folder.matrix(random, seed == 0 ? 300 : 9, 7 + 1500 * seed, seed == 0 ? 0.2 : 0.9);
      boolean transposed = seed == 1;
      List<String> lines = new ArrayList<>();
      for (int i = 0; i < matrix.length; i++) {
        for (int j = 0; j < matrix[i].length; j++) {
          if (matrix[i][j] != 0) {
            lines.add((i + 1) + " " + (j + 1) + "\t" + matrix[i][j] + "\n");
          }
        }
      }
      Collections.shuffle(lines, random);
      String text =
          GENERAL
              + "% note\n\n"
              + matrix.length
              + " "
              + matrix[0].length
              + " "
              + lines.size()
              + "\n"
              + String.join("", lines);

      Read read =
          Read.inPieces(
              folder.text("a.mtx", text),
              new ReadOptions().with(ReadFlag.TRANSPOSE, transposed),
              2 + seed);

      assertThat(read.partitions()).isGreaterThan(1);
      assertThat(read.vectors())
          .as("seed %d", seed)
          .isDeepEqualTo(transposed ? Folder.transposed(matrix) : matrix);
      assertThat(
              read.rows().stream().mapToInt(row -> row.<SparseVector>getAs(0).numActives()).sum())
          .isEqualTo(lines.size());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "array real general;2 3;1;2;3;4;5;6|[[1.0, 3.0, 5.0], [2.0, 4.0, 6.0]]",
        "array integer symmetric;3 3;1;2;3;4;5;6|[[1.0, 2.0, 3.0], [2.0, 4.0, 5.0], [3.0, 5.0, 6.0]]",
        "array real skew-symmetric;3 3;1;2;3|[[0.0, -1.0, -2.0], [1.0, 0.0, -3.0], [2.0, 3.0, 0.0]]",
        "coordinate pattern symmetric;2 2 2;2 1;2 2|[[0.0, 1.0], [1.0, 1.0]]",
        "coordinate real general;3 1 2;2 1 0.5;2 1 2|[[0.0], [2.5], [0.0]]"
      })
  void everyLayoutGivesItsMatrix(String lines, String matrix) {
    Path file = folder.text("a", "%%MatrixMarket matrix " + lines.replace(';', '\n'));

    assertThat(Arrays.deepToString(Read.inPieces(file, new ReadOptions(), 8).vectors()))
        .isEqualTo(matrix);
  }

  @Test
  void aValueThatIsNotFiniteTakesItsRowAlone() {
    Path file = folder.text("a.mtx", GENERAL + "2 2 3\n1 1 5\n2 2 7\n1 2 nan\n");

    Read read = Read.of(file, new ReadOptions().with(ReadFlag.SKIP_INVALID, true));

    assertThat(read.vectors()).isDeepEqualTo(new double[][] {{0, 7}});
    assertThat(read.rejected()).extracting(Parsed.Rejected::text).containsExactly("1:5.0 2:NaN");
    assertThat(Read.refusal(() -> Read.of(file))).contains("line 5", "--on-invalid skip");
  }

  @Test
  void faultsAndClaimsCannotBeSkipped() {
    Map.of(
            GENERAL + "2 2 3\n1 1 1\n",
            "claims 3 entries in its line of counts, but has 1",
            GENERAL + "2 2 1\n0 1 1\n",
            "line 3: '0 1 1' is no entry",
            GENERAL + "2 2 1\n1 3 1\n",
            "2 rows and 2 columns",
            "2 2 1\n1 1 1\n",
            "--format csv",
            GENERAL + "2 2\n",
            "line 2: it should give the numbers",
            GENERAL + "2000000000 2 1\n1 1 1\n",
            "limit for rows without any is 10,000,000",
            GENERAL + "2 3000000000 1\n1 1 1\n",
            "limit for each is 1 to 2,147,483,646",
            GENERAL.replace("real", "complex") + "1 1 1\n1 1 1 1\n",
            "real numbers")
        .forEach(
            (text, phrase) ->
                assertThat(
                        Read.refusal(
                            () ->
                                Read.of(
                                    folder.text("a.mtx", text),
                                    new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
                    .contains(phrase)
                    .doesNotContain("skip"));
  }
}
