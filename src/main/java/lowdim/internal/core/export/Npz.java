package lowdim.internal.core.export;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;

/**
 * The named arrays of an exported file, in NumPy's archive format. An array's values are asked for
 * only when it is written, so a matrix that is drawn from a seed never lies in memory whole.
 */
public final class Npz {

  /** A service holds all of it in memory, and so does every worker of a Python UDF. */
  private static final long MOST_BYTES = 1L << 30;

  private static final String FIRST = "lowdimExport";
  private static final int ALIGNMENT = 64;

  /** The bytes of an array come in parts, each made on demand. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Array(String name, byte[] header, int parts, IntFunction<ByteBuffer> part) {}

  private final List<Array> arrays = new ArrayList<>();
  private double bytes;

  /** A file has the lowest version that can hold it, so that older readers open all they can. */
  public Npz(int version) {
    whole(FIRST, version);
  }

  /** A version 1 header for an array in row order. */
  public static byte[] header(String type, long... shape) {
    String axes = Arrays.stream(shape).mapToObj(Long::toString).collect(Collectors.joining(", "));
    String dictionary =
        Phrases.format(
            "{'descr': '%s', 'fortran_order': False, 'shape': (%s), }",
            type, shape.length == 1 ? axes + "," : axes);
    String padded =
        dictionary + " ".repeat(Math.floorMod(-11 - dictionary.length(), ALIGNMENT)) + "\n";
    return ("\u0093NUMPY\1\0" + (char) padded.length() + "\0" + padded)
        .getBytes(StandardCharsets.ISO_8859_1);
  }

  public void whole(String name, long value) {
    arrays.add(wholeArray(name, value));
  }

  public void number(String name, double value) {
    add(name, header("<f8"), buffer(Double.BYTES).putDouble(0, value));
  }

  public void integers(String name, int... values) {
    ByteBuffer data = buffer(values.length * (double) Integer.BYTES);
    data.asIntBuffer().put(values);
    add(name, header("<i4", values.length), data);
  }

  public void numbers(String name, double[] values) {
    add(name, header("<f8", values.length), bytesOf(values));
  }

  public void texts(String name, List<String> values) {
    int longest = Math.max(1, values.stream().mapToInt(String::length).max().orElse(0));
    ByteBuffer data = buffer((double) values.size() * longest * Integer.BYTES);
    for (int i = 0; i < values.size(); i++) {
      data.asIntBuffer().put(i * longest, values.get(i).codePoints().toArray());
    }
    add(name, header("<U" + longest, values.size()), data);
  }

  void doubleMatrix(String name, int rows, int columns, IntFunction<double[]> row) {
    reserve((double) rows * columns * Double.BYTES);
    arrays.add(new Array(name, header("<f8", rows, columns), rows, j -> bytesOf(row.apply(j))));
  }

  public void floatMatrix(String name, int rows, int columns, IntFunction<float[]> row) {
    reserve((double) rows * columns * Float.BYTES);
    IntFunction<ByteBuffer> part =
        j -> {
          ByteBuffer data = buffer((double) columns * Float.BYTES);
          data.asFloatBuffer().put(row.apply(j));
          return data;
        };
    arrays.add(new Array(name, header("<f4", rows, columns), rows, part));
  }

  /** Refuses, before they are made, further arrays that would be too large. */
  void requireRoom(double more) {
    if (bytes + more > MOST_BYTES) {
      throw BadInputException.of(
          "This model cannot be exported: its matrices take %,.0f MB, and the limit is %,d MB. Lower k, or use the method sparse-sign, which exports in kilobytes at any width.",
          Math.ceil((bytes + more) / (1 << 20)), MOST_BYTES >> 20);
    }
  }

  /** The same model gives the same bytes. It closes the stream. */
  public void writeTo(OutputStream out) throws IOException {
    try (ZipOutputStream archive = new ZipOutputStream(new BufferedOutputStream(out, 1 << 16))) {
      archive.setLevel(Deflater.BEST_SPEED);
      long sum = 0;
      for (Array array : arrays) {
        sum += write(array, archive);
      }
      write(wholeArray("checksum", sum), archive);
    }
  }

  /** Returns the CRC-32 of its name and values. */
  private static long write(Array array, ZipOutputStream archive) throws IOException {
    ZipEntry entry = new ZipEntry(array.name + ".npy");
    entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
    archive.putNextEntry(entry);
    archive.write(array.header);
    CRC32 digest = new CRC32();
    digest.update(array.name.getBytes(StandardCharsets.UTF_8));
    OutputStream values = new BufferedOutputStream(new CheckedOutputStream(archive, digest));
    for (int i = 0; i < array.parts; i++) {
      values.write(array.part.apply(i).array());
    }
    values.flush();
    return digest.getValue();
  }

  private static Array wholeArray(String name, long value) {
    return new Array(name, header("<i8"), 1, only -> buffer(Long.BYTES).putLong(0, value));
  }

  private void add(String name, byte[] header, ByteBuffer data) {
    reserve(data.capacity());
    arrays.add(new Array(name, header, 1, only -> data));
  }

  private void reserve(double more) {
    requireRoom(more);
    bytes += more;
  }

  private static ByteBuffer bytesOf(double[] values) {
    ByteBuffer data = buffer(values.length * (double) Double.BYTES);
    data.asDoubleBuffer().put(values);
    return data;
  }

  private static ByteBuffer buffer(double length) {
    return ByteBuffer.allocate((int) length).order(ByteOrder.LITTLE_ENDIAN);
  }
}
