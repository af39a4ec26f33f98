package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Damages valid files at random: each must give finite rows of one width, or a clean error. */
@Tag("slow")
class MutationTest {
  private static final byte[] TELLING =
      "\n\r\"',;:#[]{}()\\ \t-+.e09\0\u00ff".getBytes(StandardCharsets.ISO_8859_1);

  /** Raise it with -Dlowdim.mutations for a longer search. */
  private static final int ROUNDS = Integer.getInteger("lowdim.mutations", 240);

  static Stream<Arguments> files() {
    String csv =
        "Title\n\nid,label,u,v,note\n01,ash,2.5,-1,\"a,\nb\"\n02,elm,0,8e1,c\n03,ash,\"1,200.5\",6,\n";
    byte[] numbers = new byte[48];
    Arrays.fill(numbers, (byte) 64);
    double[][] matrix = {{1, 0, 2.5}, {0, 0, 0}, {0, -3, 4}};
    Map<String, byte[]> dense =
        Map.of("X", Folder.npy("<f8", "(2, 2)", 1, 2, 3, 4), "y", Folder.npy("<i8", "(2,)", 0, 1));
    int[] pixels = new Random(0).ints(48, 0, 256).toArray();
    return Stream.of(
        text("a.csv", csv, ROUNDS),
        text("b.csv", "x;y\n1,5;2\n", ROUNDS),
        text("c.txt", "label e\na \"[1, 2, 3]\"\nb (3,[0,2],[1.5,2])\nc \"[4 5\n 6]\"\n", ROUNDS),
        Arguments.of("d.txt", csv.getBytes(StandardCharsets.UTF_16), ROUNDS),
        Arguments.of("e.csv.gz", Folder.gzip(csv.getBytes(StandardCharsets.UTF_8)), ROUNDS),
        text("n.txt", "the 0.5 -1.25 2\n\" 1.5 0.1 -3\n. . . 2.5 1e-3 0\n", ROUNDS),
        Arguments.of("o.fvecs", Folder.fvecs(matrix), ROUNDS),
        Arguments.of("p.npz", Folder.npz(true, dense), ROUNDS),
        Arguments.of("q.npz", Folder.npz(false, dense), ROUNDS),
        // These cost a Spark job or two each.
        Arguments.of("r.npz", Folder.npz(false, Folder.sparseArrays("csr", matrix)), ROUNDS / 8),
        text("s.vec", "2 3\n7 0.5 -1.25 2\n12 1.5 0.1 -3\n", ROUNDS / 8),
        text(
            "t.mtx",
            "%%MatrixMarket matrix coordinate real general\n3 3 6\n1 1 1.5\n3 2 -3\n1 3 2e1\n3 3 4.25\n2 2 0.125\n2 1 7\n",
            ROUNDS / 8),
        text(
            "u.json",
            "[{\"id\":1,\"d\":{\"e\":[1,2.5]}},\n {\"d\":[{\"e\":\"{2:3}/2\"}]}]",
            ROUNDS / 8),
        text("f.libsvm", "# c\n+1 qid:3 1:2.5 13:-1 # d\n-1 qid:3 4:1e3 2:8\n", ROUNDS / 8),
        text(
            "g.jsonl",
            "{\"id\":1,\"e\":[1,2.5]}\n{\"e\":{\"type\":0,\"size\":2,\"indices\":[1],\"values\":[3]}}\n",
            ROUNDS / 8),
        text("l.pgm", "P2\n# c\n3 2\n9\n1 2 3\n4 5 6\n", ROUNDS),
        text("m.ppm", "P6 2 1 255\nabcdef", ROUNDS),
        Arguments.of("h-idx3-ubyte", Folder.idx(0x0d, numbers, 3, 2, 2), ROUNDS),
        Arguments.of("i.npy", Folder.npy(1, "<f4", true, "(3, 2, 2)", numbers), ROUNDS),
        Arguments.of(
            "j.png", Folder.image("png", BufferedImage.TYPE_3BYTE_BGR, 4, 4, pixels), ROUNDS),
        Arguments.of(
            "k.jpg", Folder.image("jpg", BufferedImage.TYPE_3BYTE_BGR, 4, 4, pixels), ROUNDS / 8));
  }

  private static Arguments text(String name, String content, int rounds) {
    return Arguments.of(name, content.getBytes(StandardCharsets.UTF_8), rounds);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("files")
  @Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void damageGivesRowsOrACleanError(String name, byte[] valid, int rounds, @TempDir Path root) {
    Folder folder = new Folder(root);
    Read whole = Read.of(folder.bytes(name, valid));
    int refused = 0;
    for (int seed = 0; seed < rounds; seed++) {
      Random random = new Random(31L * seed + name.hashCode());
      Path file = folder.bytes(name, mutated(valid, random));
      Read read;
      try {
        read = Read.of(file, new ReadOptions().with(ReadFlag.SKIP_INVALID, seed % 2 == 0));
      } catch (Exception e) {
        assertThat(Read.cause(e)).as("seed %d", seed).hasMessageContaining(name);
        refused++;
        continue;
      }
      for (Row row : read.rows()) {
        Vector vector = row.getAs(row.size() - 1);
        assertThat(vector.size()).as("seed %d", seed).isEqualTo(read.layout().width());
        assertThat(Vectors.norm(vector, Double.POSITIVE_INFINITY)).as("seed %d", seed).isFinite();
      }
      if (name.matches(".*\\.(gz|npz)") && read.rejected().isEmpty()) {
        assertThat(read.vectors())
            .as("a checksum guards seed %d", seed)
            .isDeepEqualTo(whole.vectors());
      }
    }
    assertThat(refused).isPositive();
  }

  private static byte[] mutated(byte[] valid, Random random) {
    byte[] bytes = valid;
    for (int edits = 1 + random.nextInt(3); edits > 0 && bytes.length > 0; edits--) {
      int at = random.nextInt(bytes.length);
      int kind = random.nextInt(6);
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      out.write(bytes, 0, at);
      int resume = at + 1;
      switch (kind) {
        case 0 -> out.write(bytes[at] ^ (1 << random.nextInt(8)));
        case 1 -> out.write(TELLING[random.nextInt(TELLING.length)]);
        case 2 -> out.writeBytes(new byte[] {TELLING[random.nextInt(TELLING.length)], bytes[at]});
        case 3 -> resume = at + 1 + random.nextInt(Math.min(8, bytes.length - at));
        case 4 -> resume = random.nextInt(at + 1);
        default -> resume = bytes.length;
      }
      out.write(bytes, resume, bytes.length - resume);
      bytes = out.toByteArray();
    }
    return bytes;
  }
}
