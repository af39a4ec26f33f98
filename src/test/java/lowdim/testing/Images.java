package lowdim.testing;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import lowdim.internal.core.linalg.Matrices;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Public 28 x 28 images with their labels, from the folder that LOWDIM_DATA names. */
public final class Images {
  private static final int PIXELS = 784;

  private final double[][] pixels;
  private final double[] labels;

  private Images(double[][] pixels, double[] labels) {
    this.pixels = pixels;
    this.labels = labels;
  }

  /** The first images of a pair of IDX files, such as {@code mnist/t10k}. */
  public static Images read(String stem, int count) throws IOException {
    byte[] pixels = bytes(stem + "-images-idx3-ubyte.gz", 16, count * PIXELS);
    byte[] labels = bytes(stem + "-labels-idx1-ubyte.gz", 8, count);
    return new Images(
        Matrices.rows(
            IntStream.range(0, pixels.length).mapToDouble(i -> pixels[i] & 0xFF).toArray(), PIXELS),
        IntStream.range(0, count).mapToDouble(i -> labels[i]).toArray());
  }

  public Dataset<Row> table(int from, int to) {
    return Labelled.table(
        Arrays.copyOfRange(pixels, from, to), Arrays.copyOfRange(labels, from, to));
  }

  private static byte[] bytes(String name, int header, int length) throws IOException {
    Path file = RealData.path(name);
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
      in.skipNBytes(header);
      return in.readNBytes(length);
    }
  }
}
