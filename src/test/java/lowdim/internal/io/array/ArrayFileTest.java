package lowdim.internal.io.array;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.apache.commons.lang3.ArrayUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArrayFileTest {
  private static final byte[] PIXELS = {0, 1, 2, -1, 4, 5, 6, 7, 8, 9, 10, 11};

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @Test
  void idxImagesFindTheirLabels() {
    Path images =
        folder.bytes("set/t-images-idx3-ubyte.gz", Folder.gzip(Folder.idx(8, PIXELS, 3, 2, 2)));
    folder.bytes("set/t-labels-idx1-ubyte", Folder.idx(8, new byte[] {7, 0, 9}, 3));
    for (Path path : List.of(images, images.getParent())) {
      Read read = Read.inPieces(path, new ReadOptions().with(ReadFlag.LABEL, "label"), 3);
      assertThat(read.partitions()).isEqualTo(3);
      assertThat(read.vectors())
          .isDeepEqualTo(new double[][] {{0, 1, 2, 255}, {4, 5, 6, 7}, {8, 9, 10, 11}});
      assertThat(read.column("label")).containsExactly(7L, 0L, 9L);
      assertThat(read.layout().imageShape()).containsExactly(2, 2, 1);
    }
    assertThat(Read.of(images, new ReadOptions().with(ReadFlag.LABELS_FILE, "none")).carried())
        .isEmpty();
    String few = folder.bytes("few", Folder.idx(8, new byte[2], 2)).toString();
    assertThat(
            Read.refusal(() -> Read.of(images, new ReadOptions().with(ReadFlag.LABELS_FILE, few))))
        .contains("3 rows", "--labels-file");
  }

  @Test
  void npyFindsTextLabels() {
    folder.bytes(
        "y_train.npy",
        Folder.npy(1, "<U3", false, "(2,)", "ashp\u00e9\0".getBytes(Charset.forName("UTF-32LE"))));
    Read read = Read.of(folder.bytes("X_train.npy", Folder.npy(1, "|u1", false, "(2, 6)", PIXELS)));
    assertThat(read.column("label")).containsExactly("ash", "p\u00e9");
  }

  @ParameterizedTest
  @ValueSource(strings = {"b1", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"})
  void everyTypeInEveryOrderReadsBack(String type) {
    Random random = new Random(type.hashCode());
    for (int variant = 0; variant < 8; variant++) {
      boolean big = (variant & 1) > 0;
      boolean fortran = (variant & 2) > 0;
      int rows = 1 + random.nextInt(9);
      int size = type.charAt(1) - '0';
      double[][] values = new double[rows][6];
      ByteBuffer data =
          ByteBuffer.allocate(rows * 6 * size)
              .order(big ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
      for (int i = 0; i < rows; i++) {
        for (int j = 0; j < 6; j++) {
          data.position(size * (fortran ? i + rows * (j / 3 + 2 * (j % 3)) : 6 * i + j));
          values[i][j] = put(data, type, random);
        }
      }
      byte[] file =
          Folder.npy(
              1 + variant % 3,
              (big ? ">" : "<") + type,
              fortran,
              "(" + rows + ", 2, 3)",
              data.array());
      Path path = folder.bytes("a.npy", variant < 4 ? file : Folder.gzip(file));
      assertThat(Read.inPieces(path, new ReadOptions(), 3).vectors())
          .as("variant %d", variant)
          .isDeepEqualTo(values);
    }
  }

  private static double put(ByteBuffer data, String type, Random random) {
    if (type.startsWith("f")) {
      double value = type.equals("f4") ? (float) random.nextGaussian() : random.nextGaussian();
      if (type.equals("f4")) {
        data.putFloat((float) value);
      } else {
        data.putDouble(value);
      }
      return value;
    }
    byte[] bytes = new byte[type.charAt(1) - '0'];
    random.nextBytes(bytes);
    if (bytes.length == Long.BYTES) {
      // At most 2^53 in size.
      ByteBuffer.wrap(bytes)
          .putLong(type.startsWith("i") ? random.nextLong() >> 10 : random.nextLong() >>> 11);
    }
    bytes[0] = type.equals("b1") ? (byte) (bytes[0] & 1) : bytes[0];
    for (int i = 0; i < bytes.length; i++) {
      data.put(bytes[data.order() == ByteOrder.BIG_ENDIAN ? i : bytes.length - 1 - i]);
    }
    return (type.startsWith("i") ? new BigInteger(bytes) : new BigInteger(1, bytes)).doubleValue();
  }

  @Test
  void vecsFilesSurviveAnyCut() {
    for (int seed = 0; seed < 6; seed++) {
      Random random = new Random(seed);
      double[][] rows = Folder.matrix(random, 3 + random.nextInt(30), 1 + random.nextInt(9), 1);
      Path file =
          seed % 2 == 0
              ? folder.bytes("a.fvecs", Folder.fvecs(rows))
              : folder.bytes("a.fvecs.gz", Folder.gzip(Folder.fvecs(rows)));
      assertThat(Read.inPieces(file, new ReadOptions(), 3).vectors())
          .as("seed %d", seed)
          .isDeepEqualTo(rows);
    }
    // A job's other input may be the one to transpose.
    assertThat(
            Read.of(
                    folder.bytes("a.fvecs", Folder.fvecs(new double[2][3])),
                    new ReadOptions().with(ReadFlag.TRANSPOSE, true))
                .layout()
                .width())
        .isEqualTo(3);
    // Its width spells the start of a pickle.
    assertThat(Read.of(folder.bytes("a.fvecs", Folder.fvecs(new double[1][1152]))).layout().width())
        .isEqualTo(1152);
    byte[] row = {2, 0, 0, 0, 7, -1};
    assertThat(Read.of(folder.bytes("a.bvecs", row)).vectors()[0]).containsExactly(7, 255);
    assertThat(
            Read.of(folder.bytes("a.ivecs", new byte[] {1, 0, 0, 0, -2, -1, -1, -1})).vectors()[0])
        .containsExactly(-2);
    Map.of(
            "truncated", new byte[] {2, 0, 0, 0, 7},
            "claims 3 values in row 2", new byte[] {2, 0, 0, 0, 7, 1, 3, 0, 0, 0, 7, 1},
            "limit is 1 to 4,194,304", new byte[] {0, 0, 0, 64, 7})
        .forEach(
            (phrase, file) ->
                assertThat(Read.refusal(() -> Read.of(folder.bytes("b.bvecs", file))))
                    .contains(phrase));
  }

  @Test
  void halfPrecisionFollowsIeee754() {
    byte[] data = HexFormat.of().parseHex("3c00c0007bff0001");
    assertThat(
            Read.of(folder.bytes("h.npy", Folder.npy(1, ">f2", false, "(1, 4)", data)))
                .vectors()[0])
        .containsExactly(1, -2, 65504, 0x1p-24);
  }

  @Test
  void everyTruncationIsRefused() {
    byte[] idx = Folder.idx(8, PIXELS, 3, 4);
    byte[] npy = Folder.npy(1, "|u1", true, "(3, 4)", PIXELS);
    byte[] csv = "a,b\n1,5\n3,4\n".getBytes(StandardCharsets.UTF_8);
    Map.of(
            "a-idx2-ubyte",
            idx,
            "a.npy",
            npy,
            "a-idx2-ubyte.gz",
            Folder.gzip(idx),
            "a.npy.gz",
            Folder.gzip(npy),
            "a.csv.gz",
            Folder.gzip(csv))
        .forEach(
            (name, whole) -> {
              for (int length = 2; length < whole.length; length++) {
                Path path = folder.bytes(name, Arrays.copyOf(whole, length));
                assertThat(Read.refusal(() -> Read.of(path)))
                    .as("%s cut to %d", name, length)
                    .contains(name);
              }
            });
  }

  @Test
  void claimsOfAHeaderAreCheckedFirst() {
    Map.of(
            "limit is 1 to 4,194,304",
            Folder.idx(8, PIXELS, 1, -1, -1),
            "limit for one file",
            Folder.gzip(Folder.idx(8, PIXELS, -1, 2000, 2000)),
            "truncated",
            Folder.npy(1, "<f8", false, "(1000000000, 100)", PIXELS),
            "damaged",
            Folder.idx(8, PIXELS, 2, 4),
            "plain numbers",
            Folder.npy(1, "|O", false, "(3, 4)", PIXELS),
            "several .npy arrays",
            ArrayUtils.addAll(Folder.npy("<f8", "(1, 1)", 1), Folder.npy("<f8", "(1, 1)", 2)),
            "single list",
            Folder.npy(1, "|u1", false, "(12,)", PIXELS),
            "version 9",
            Folder.npy(9, "|u1", false, "(3, 4)", PIXELS),
            "row 2: column 1 holds 'NaN'",
            Folder.npy(1, ">f2", false, "(2, 1)", HexFormat.of().parseHex("3c007e00")))
        .forEach(
            (phrase, file) ->
                assertThat(Read.refusal(() -> Read.of(folder.bytes("bad", file))))
                    .contains(phrase));
  }

  @Test
  void aWholeNumberThatADoubleWouldRoundIsRefused() {
    byte[] data = ByteBuffer.allocate(16).putLong(1).putLong((1L << 53) + 1).array();
    Path path = folder.bytes("a.npy", Folder.npy(1, ">i8", false, "(1, 2)", data));
    assertThat(Read.refusal(() -> Read.of(path).vectors())).contains("beyond 2^53");
  }
}
