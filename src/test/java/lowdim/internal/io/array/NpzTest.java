package lowdim.internal.io.array;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.spark.ml.linalg.SparseVector;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NpzTest {
  private static final byte[] MATRIX = Folder.npy("<f8", "(2, 2)", 1, 2, 3, 4);
  private static final byte[] LABELS = Folder.npy("<i8", "(2,)", 7, 9);

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Path archive(Map<String, byte[]> arrays) {
    return folder.bytes("a.npz", Folder.npz(true, arrays));
  }

  @Test
  void denseArraysSurviveAnyCut() {
    for (int seed = 0; seed < 8; seed++) {
      Random random = new Random(seed);
      double[][] matrix = Folder.matrix(random, 4 + random.nextInt(40), 2 + random.nextInt(9), 1);
      double[] values = Arrays.stream(matrix).flatMapToDouble(Arrays::stream).toArray();
      byte[] array = Folder.npy("<f8", "(" + matrix.length + ", " + matrix[0].length + ")", values);
      Path file = folder.bytes("no-ending", Folder.npz(seed % 2 == 0, Map.of("arr_0", array)));

      Read read = Read.inPieces(file, new ReadOptions().with(ReadFlag.TRANSPOSE, seed > 3), 3);

      assertThat(read.partitions()).isGreaterThan(1);
      assertThat(read.vectors())
          .as("seed %d", seed)
          .isDeepEqualTo(seed > 3 ? Folder.transposed(matrix) : matrix);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"csr", "csc", "coo"})
  void sparseMatricesSurviveAnyCutAndStaySparse(String format) {
    double[][] matrix = Folder.matrix(new Random(format.hashCode()), 60, 7, 0.2);
    Arrays.fill(matrix[0], 0);
    Arrays.fill(matrix[59], 0);
    Path file =
        folder.bytes(
            "a.npz", Folder.npz(format.equals("csr"), Folder.sparseArrays(format, matrix)));

    Read read = Read.inPieces(file, new ReadOptions(), 4);

    assertThat(read.vectors()).isDeepEqualTo(matrix);
    assertThat(read.rows()).allMatch(row -> row.get(0) instanceof SparseVector);
  }

  @Test
  void arraysAreColumns() {
    byte[] objects = Folder.npy(1, "|O", false, "(2,)", new byte[9]);
    Path file =
        archive(
            Map.of(
                "x_train",
                MATRIX,
                "y_train",
                LABELS,
                "ids",
                Folder.npy("<i8", "(2,)", 5, 6),
                "x_test",
                MATRIX,
                "names",
                objects));

    Read read = Read.of(file, new ReadOptions().with(ReadFlag.FEATURES, List.of("x_train")));

    assertThat(read.rows()).hasToString("[[7,5,[1.0,2.0]], [9,6,[3.0,4.0]]]");
    assertThat(read.carried()).containsExactly("label", "ids");
    assertThat(read.said()).contains("left out", "names, x_test");
    assertThat(Read.refusal(() -> Read.of(file)))
        .contains("column 'x_test', or the vectors in column 'x_train'");
    assertThat(Read.refusal(() -> Read.of(archive(Map.of("emb", objects, "xy", MATRIX)))))
        .contains("'emb' holds pickled");
    assertThat(
            Read.of(
                    archive(Map.of("X", MATRIX, "y", LABELS)),
                    new ReadOptions().with(ReadFlag.LABEL, "y"))
                .column("y"))
        .containsExactly(7L, 9L);
  }

  @Test
  void partsThatDoNotFitAreRefused() {
    Map.of(
            Map.entry("indptr", Folder.npy("<i8", "(3,)", 0, 2, 1)), "'indptr' does not rise",
            Map.entry("indptr", Folder.npy("<i8", "(3,)", 1, 1, 2)), "'indptr' does not rise",
            Map.entry("indptr", Folder.npy("<i8", "(3,)", 0, 1, 1)), "entry 2 lies outside",
            Map.entry("indices", Folder.npy("<i8", "(2,)", 0, 2)), "entry 2 lies outside",
            Map.entry("shape", Folder.npy("<i8", "(2,)", 3, 2)), "do not fit",
            Map.entry("shape", Folder.npy("<i8", "(2,)", 2e9, 2)), "limit for rows without any",
            Map.entry("format", Folder.npy(1, "|S3", false, "()", new byte[] {'b', 's', 'r'})),
                "tocsr()")
        .forEach(
            (part, phrase) -> {
              Map<String, byte[]> arrays =
                  Folder.sparseArrays("csr", new double[][] {{1, 0}, {0, 2}});
              arrays.put(part.getKey(), part.getValue());
              assertThat(Read.refusal(() -> Read.of(archive(arrays)))).contains(phrase);
            });
  }

  @Test
  void claimsOfAnArchiveAreCheckedFirst() {
    byte[] claiming = Folder.npz(true, Map.of("X", MATRIX));
    int directory = new String(claiming, StandardCharsets.ISO_8859_1).indexOf("PK\1\2");
    ByteBuffer.wrap(claiming)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(directory + 24, Integer.MAX_VALUE);
    Map<String, byte[]> many = new HashMap<>();
    IntStream.range(0, 5_000).forEach(i -> many.put("n".repeat(200) + i, new byte[0]));

    Map.of(
            "claims 2,147,483,647 bytes for 'X.npy'", claiming,
            "directory is beyond the limit of 1 MB", Folder.npz(false, many),
            "(X.npy) is truncated",
                Folder.npz(true, Map.of("X", Folder.npy("<f8", "(1000000000, 100)", 1))),
            "has no matrix", Folder.npz(true, Map.of("y", LABELS)))
        .forEach(
            (phrase, file) ->
                assertThat(Read.refusal(() -> Read.of(folder.bytes("a.npz", file))))
                    .contains(phrase));
  }
}
