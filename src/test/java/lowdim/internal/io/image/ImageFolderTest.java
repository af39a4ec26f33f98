package lowdim.internal.io.image;

import static java.awt.image.BufferedImage.TYPE_3BYTE_BGR;
import static java.awt.image.BufferedImage.TYPE_BYTE_GRAY;
import static java.awt.image.BufferedImage.TYPE_USHORT_GRAY;
import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import javax.imageio.IIOImage;
import javax.imageio.ImageIO;
import javax.imageio.ImageWriter;
import javax.imageio.stream.ImageOutputStream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImageFolderTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  @Test
  void foldersAreClassesAndStraysAreIgnored() {
    folder.bytes("ash/10.png", Folder.image("png", TYPE_USHORT_GRAY, 2, 1, 65535, 257));
    folder.bytes("ash/9.PNG", Folder.image("png", TYPE_BYTE_GRAY, 2, 1, 10, 128));
    folder.bytes("elm/_DSC1.bmp", Folder.image("bmp", TYPE_BYTE_GRAY, 2, 1, 3, 4));
    folder.text("elm/notes.txt", "x");
    folder.text("elm/.DS_Store", "x");
    Read read = Read.of(folder.root());
    assertThat(read.vectors()).isDeepEqualTo(new double[][] {{10, 128}, {255, 1}, {3, 4}});
    assertThat(read.column("label")).containsExactly("ash", "ash", "elm");
    assertThat(read.column("path")).containsExactly("ash/9.PNG", "ash/10.png", "elm/_DSC1.bmp");
    assertThat(read.said()).contains("1 stray file: notes.txt");
  }

  @Test
  void greyAndColourMix() {
    folder.bytes("a/1.png", Folder.image("png", TYPE_BYTE_GRAY, 1, 1, 50));
    folder.bytes("b/2.png", Folder.image("png", TYPE_3BYTE_BGR, 1, 1, 200, 100, 0));
    assertThat(Read.of(folder.root()).vectors())
        .isDeepEqualTo(new double[][] {{50, 50, 50}, {200, 100, 0}});
    assertThat(Read.of(folder.root(), new ReadOptions().with(ReadFlag.COLOR, false)).vectors())
        .isDeepEqualTo(new double[][] {{50}, {118.5}});
  }

  @Test
  void mixedSizesNeedResize() {
    folder.bytes("a/1.png", Folder.image("png", TYPE_BYTE_GRAY, 3, 2, 0, 30, 90, 60, 90, 150));
    folder.bytes("b/2.png", Folder.image("png", TYPE_BYTE_GRAY, 1, 1, 7));
    assertThat(Read.refusal(() -> Read.of(folder.root())))
        .contains("2.png", "1 x 1", "--resize 3x2");
    Read read = Read.of(folder.root(), new ReadOptions().with(ReadFlag.RESIZE, List.of(2, 1)));
    // The columns average 30, 60 and 120, and each half takes one and a half of them.
    assertThat(read.vectors()).isDeepEqualTo(new double[][] {{40, 100}, {7, 7}});
    assertThat(Read.of(folder.root(), new ReadOptions(), read.layout()).vectors())
        .isDeepEqualTo(read.vectors());
    assertThat(
            Read.refusal(
                () ->
                    Read.of(
                        folder.root(),
                        new ReadOptions().with(ReadFlag.RESIZE, List.of(9999, 9999)))))
        .contains("limit");
  }

  @Test
  void randomImagesReadBack() {
    Random random = new Random(1);
    for (String format : List.of("png", "bmp", "tiff")) {
      int width = 1 + random.nextInt(9);
      int height = 1 + random.nextInt(9);
      int[] samples = random.ints(3L * width * height, 0, 256).toArray();
      Read read =
          Read.of(
              folder.bytes(
                  "a." + format, Folder.image(format, TYPE_3BYTE_BGR, width, height, samples)));
      assertThat(read.vectors()[0])
          .containsExactly(Arrays.stream(samples).asDoubleStream().toArray());
      assertThat(read.layout().imageShape()).containsExactly(height, width, 3);
    }
  }

  @Test
  void damagedAndOversizedImagesAreInvalidRows() {
    byte[] jpeg =
        Folder.image("jpg", TYPE_BYTE_GRAY, 32, 32, new Random(1).ints(1024, 0, 256).toArray());
    byte[] huge = Folder.image("png", TYPE_BYTE_GRAY, 1, 1, 0);
    ByteBuffer.wrap(huge).putInt(16, 40_000).putInt(20, 40_000);
    folder.bytes("a/1.jpg", jpeg);
    folder.bytes("a/2.jpg", Arrays.copyOf(jpeg, jpeg.length - 200));
    folder.bytes("a/3.png", huge);
    folder.text("a/4.png", "");
    Read read = Read.of(folder.root(), new ReadOptions().with(ReadFlag.SKIP_INVALID, true));
    assertThat(read.column("path")).containsExactly("a/1.jpg");
    assertThat(
            read.rejected().stream()
                .map(row -> row.fault().getMessage())
                .collect(Collectors.joining("|")))
        .matches(".*damaged.*\\|.*40,000 x 40,000.*\\|.*not a PNG.*");
  }

  @Test
  void pgmAndPpmAreDecodedAsTextAndAsBytes(@TempDir Path root) {
    Folder files = new Folder(root);
    Map<String, double[]> images =
        Map.of(
            "P2\n# a comment\n2 1\n15\n0 15\n", new double[] {0, 255},
            "P5 2 1 255\n\n\u00c8", new double[] {10, 200},
            "P5 1 1 65535\n\1\1", new double[] {1},
            "P3 1 1 255 1 2 3", new double[] {1, 2, 3},
            "P6\n1 1\n255\n #\u00ff", new double[] {32, 35, 255});
    images.forEach(
        (content, pixels) ->
            assertThat(
                    Read.of(files.bytes("a.pgm", content.getBytes(StandardCharsets.ISO_8859_1)))
                        .vectors()[0])
                .isEqualTo(pixels));
    assertThat(Read.refusal(() -> Read.of(files.text("cut.pgm", "P5 2 2 255\nab"))))
        .contains("ends too early");
  }

  @ParameterizedTest
  @ValueSource(strings = {"tiff", "gif"})
  void severalPagesAreRefused(String format, @TempDir Path root) throws IOException {
    Path file = root.resolve("stack." + format);
    ImageWriter writer = ImageIO.getImageWritersByFormatName(format).next();
    try (ImageOutputStream out = ImageIO.createImageOutputStream(file.toFile())) {
      writer.setOutput(out);
      writer.prepareWriteSequence(null);
      for (int page = 0; page < 3; page++) {
        writer.writeToSequence(
            new IIOImage(new BufferedImage(2, 2, BufferedImage.TYPE_BYTE_GRAY), null, null), null);
      }
      writer.endWriteSequence();
    }
    assertThat(Read.refusal(() -> Read.of(file))).contains("stack." + format, "3 pages");
  }
}
