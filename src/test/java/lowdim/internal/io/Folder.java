package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javax.imageio.ImageIO;

/** Writes the files of a test. */
public record Folder(Path root) {
  public Path text(String name, String content) {
    return bytes(name, content.getBytes(StandardCharsets.UTF_8));
  }

  public Path bytes(String name, byte[] content) {
    try {
      Files.createDirectories(root.resolve(name).getParent());
      return Files.write(root.resolve(name), content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public String path(String name) {
    return root.resolve(name).toString();
  }

  public static byte[] gzip(byte[] content) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }

  public static byte[] idx(int type, byte[] data, int... shape) {
    ByteBuffer file =
        ByteBuffer.allocate(4 + 4 * shape.length + data.length).putInt(type << 8 | shape.length);
    Arrays.stream(shape).forEach(file::putInt);
    return file.put(data).array();
  }

  public static byte[] npy(int version, String type, boolean fortran, String shape, byte[] data) {
    String header =
        "{'descr': '"
            + type
            + "', 'fortran_order': "
            + (fortran ? "True" : "False")
            + ", 'shape': "
            + shape
            + ", }  \n";
    ByteBuffer file =
        ByteBuffer.allocate((version == 1 ? 10 : 12) + header.length() + data.length)
            .order(ByteOrder.LITTLE_ENDIAN);
    file.put("\u0093NUMPY".getBytes(StandardCharsets.ISO_8859_1)).putShort((short) version);
    if (version == 1) {
      file.putShort((short) header.length());
    } else {
      file.putInt(header.length());
    }
    return file.put(header.getBytes(StandardCharsets.ISO_8859_1)).put(data).array();
  }

  /** A .npy file of little-endian doubles or, with the type "<i8", of longs. */
  public static byte[] npy(String type, String shape, double... values) {
    ByteBuffer data = ByteBuffer.allocate(8 * values.length).order(ByteOrder.LITTLE_ENDIAN);
    for (double value : values) {
      data.putLong(type.equals("<i8") ? (long) value : Double.doubleToLongBits(value));
    }
    return npy(1, type, false, shape, data.array());
  }

  /** A zip archive of .npy files, by name without the ending. */
  public static byte[] npz(boolean deflated, Map<String, byte[]> arrays) {
    ByteArrayOutputStream archive = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(archive)) {
      for (Map.Entry<String, byte[]> array : new TreeMap<>(arrays).entrySet()) {
        CRC32 sum = new CRC32();
        sum.update(array.getValue());
        ZipEntry entry = new ZipEntry(array.getKey() + ".npy");
        entry.setTime(0);
        entry.setMethod(deflated ? ZipEntry.DEFLATED : ZipEntry.STORED);
        entry.setSize(array.getValue().length);
        entry.setCrc(sum.getValue());
        zip.putNextEntry(entry);
        zip.write(array.getValue());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return archive.toByteArray();
  }

  /** The arrays of a sparse matrix as SciPy saves them, for "csr", "csc" or "coo". */
  public static Map<String, byte[]> sparseArrays(String format, double[][] matrix) {
    boolean byColumns = format.equals("csc");
    List<Double> starts = new ArrayList<>(List.of(0.0));
    List<double[]> entries = new ArrayList<>();
    for (int a = 0; a < (byColumns ? matrix[0].length : matrix.length); a++) {
      for (int b = 0; b < (byColumns ? matrix.length : matrix[0].length); b++) {
        double value = byColumns ? matrix[b][a] : matrix[a][b];
        if (value != 0) {
          entries.add(new double[] {a, b, value});
        }
      }
      starts.add((double) entries.size());
    }
    IntFunction<double[]> part =
        which -> entries.stream().mapToDouble(entry -> entry[which]).toArray();
    String shape = "(" + entries.size() + ",)";
    Map<String, byte[]> arrays = new HashMap<>();
    arrays.put("format", npy(1, "|S3", false, "()", format.getBytes(StandardCharsets.UTF_8)));
    arrays.put("shape", npy("<i8", "(2,)", matrix.length, matrix[0].length));
    arrays.put("data", npy("<f8", shape, part.apply(2)));
    arrays.put(format.equals("coo") ? "col" : "indices", npy("<i8", shape, part.apply(1)));
    if (format.equals("coo")) {
      arrays.put("row", npy("<i8", shape, part.apply(0)));
    } else {
      arrays.put(
          "indptr",
          npy(
              "<i8",
              "(" + starts.size() + ",)",
              starts.stream().mapToDouble(start -> start).toArray()));
    }
    return arrays;
  }

  public static byte[] fvecs(double[][] rows) {
    ByteBuffer file =
        ByteBuffer.allocate(rows.length * 4 * (1 + rows[0].length)).order(ByteOrder.LITTLE_ENDIAN);
    for (double[] row : rows) {
      file.putInt(row.length);
      Arrays.stream(row).forEach(value -> file.putFloat((float) value));
    }
    return file.array();
  }

  /** Floats, of which about that share is not zero. */
  public static double[][] matrix(Random random, int rows, int columns, double density) {
    double[][] matrix = new double[rows][columns];
    for (double[] row : matrix) {
      Arrays.setAll(row, j -> random.nextDouble() < density ? (float) random.nextGaussian() : 0);
    }
    return matrix;
  }

  public static double[][] transposed(double[][] matrix) {
    return IntStream.range(0, matrix[0].length)
        .mapToObj(j -> Arrays.stream(matrix).mapToDouble(row -> row[j]).toArray())
        .toArray(double[][]::new);
  }

  public static byte[] image(String format, int type, int width, int height, int... samples) {
    BufferedImage image = new BufferedImage(width, height, type);
    image.getRaster().setPixels(0, 0, width, height, samples);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      assertThat(ImageIO.write(image, format, out)).isTrue();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }

  /** A batch of the log that a streaming query keeps of its parts. */
  public static String sinkBatch(List<Path> parts) {
    String entry =
        "\n{\"path\":\"%s\",\"size\":%d,\"isDir\":false,\"modificationTime\":1,\"blockReplication\":1,\"blockSize\":33554432,\"action\":\"add\"}";
    return parts.stream()
        .map(part -> entry.formatted(part.toUri(), part.toFile().length()))
        .collect(Collectors.joining("", "v1", ""));
  }
}
