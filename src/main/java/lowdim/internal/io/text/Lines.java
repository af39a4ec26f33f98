package lowdim.internal.io.text;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Partitioner;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.util.LineReader;

/** The lines that start in one split, as bytes of UTF-8. A line ends with LF, CRLF or CR. */
public final class Lines implements Closeable {
  private static final VarHandle EIGHT_BYTES =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

  private final Storage storage;
  private final Split split;
  private final String encoding;
  private final Splitter splitter;
  private final Text line = new Text();
  private final Text further = new Text();
  private long nextOffset;
  private int start;
  private long count;
  private long number;

  /** Hadoop's reader drops the end of a line, which inside quotes is part of a cell. */
  private static final class Splitter extends LineReader {
    private byte[] buffer;
    private int endLength;

    Splitter(InputStream content) {
      super(content, 1 << 16);
    }

    @Override
    protected int fillBuffer(InputStream content, byte[] into, boolean inDelimiter)
        throws IOException {
      buffer = into;
      return content.read(into);
    }

    byte[] lastEnd() {
      boolean feed = getBufferPosn() > 0 && buffer[getBufferPosn() - 1] == '\n';
      return (endLength == 2 ? "\r\n" : feed ? "\n" : "\r").getBytes(StandardCharsets.UTF_8);
    }
  }

  /** The encoding is the one that the user gave, or null. */
  public Lines(Storage storage, Split split, String encoding) throws IOException {
    this.storage = storage;
    this.split = split;
    this.encoding = encoding;
    nextOffset = Math.max(0, split.start - 1);
    splitter =
        new Splitter(
            split.start == 0
                ? TextEncoding.utf8(storage, split.file, encoding)
                : split.file.open(storage, nextOffset));
  }

  /**
   * Shares text files out among tasks, and cuts only those in which a reader can start anywhere.
   */
  public static List<Split[]> partitions(Request request, List<DataFile> files) throws IOException {
    return partitions(request, files, file -> true);
  }

  /** The same where only some files have a row on each line. */
  public static List<Split[]> partitions(
      Request request, List<DataFile> files, Partitioner.Splittable byLines) throws IOException {
    Storage storage = request.storage();
    return request
        .partitioner()
        .byBytes(
            files,
            file ->
                !file.isCompressed(storage)
                    && TextEncoding.of(storage, file, request.options().get(ReadFlag.ENCODING))
                        .equals(StandardCharsets.UTF_8)
                    && byLines.test(file));
  }

  /** Moves to the next line of the split, or returns false. */
  public boolean next() throws IOException {
    if (nextOffset < split.start) {
      // This line began in an earlier split.
      nextOffset += splitter.readLine(line, 0);
    }
    number = count + 1;
    line.clear();
    if (nextOffset >= split.end || !read(line)) {
      return false;
    }
    count++;
    // Joined files have such marks in the middle too.
    start = end() >= 3 && Arrays.equals(bytes(), 0, 3, BYTE_ORDER_MARK, 0, 3) ? 3 : 0;
    return true;
  }

  /**
   * Moves to the next line that is not blank and does not start with that character, or returns
   * false.
   */
  public boolean next(int comment) throws IOException {
    boolean found;
    do {
      found = next();
    } while (found && (isBlank() || bytes()[start] == comment));
    return found;
  }

  /** Joins the next line to this one, even from beyond the split. False at the end of the file. */
  public boolean extend() throws IOException {
    boolean ours = nextOffset < split.end;
    byte[] end = splitter.lastEnd();
    if (!read(further)) {
      return false;
    }
    count += ours ? 1 : 0;
    line.append(end, 0, end.length);
    line.append(further.getBytes(), 0, further.getLength());
    return true;
  }

  private boolean read(Text into) throws IOException {
    int room = Limits.LINE_BYTES - line.getLength();
    try {
      int length = splitter.readLine(into, Math.max(0, room), Math.max(1, room));
      if (length >= room) {
        throw refusal(
            Phrases.format(
                "the row is longer than the limit of %d MB. If a quote is never closed, correct it or pass --quote none; if one JSON object holds all rows, save one on each line; store rows this wide as Parquet or .npy.",
                Limits.LINE_BYTES >> 20));
      }
      nextOffset += length;
      splitter.endLength = length - into.getLength();
      if (!isAscii(into)) {
        StandardCharsets.UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(into.getBytes(), 0, into.getLength()));
      }
      return length > 0;
    } catch (CharacterCodingException e) {
      // Another encoding is decoded ahead of the lines, so the line is unknown.
      throw encoding == null
          ? refusal("it " + TextEncoding.fault(null))
          : split.file.refusal("%s", TextEncoding.fault(encoding));
    }
  }

  private static boolean isAscii(Text text) {
    long bits = 0;
    int at = 0;
    for (; at + Long.BYTES <= text.getLength(); at += Long.BYTES) {
      bits |= eightBytes(text.getBytes(), at);
    }
    for (; at < text.getLength(); at++) {
      bits |= text.getBytes()[at];
    }
    return (bits & (ONES << 7)) == 0;
  }

  public byte[] bytes() {
    return line.getBytes();
  }

  public int start() {
    return start;
  }

  public int end() {
    return line.getLength();
  }

  /** Where in the file the line after this one starts. */
  public long nextOffset() {
    return nextOffset;
  }

  /** This line's number, from 1 at the start of the split. */
  public long number() {
    return number;
  }

  long count() {
    return count;
  }

  public String text() {
    return TextEncoding.text(bytes(), start, end());
  }

  /** The character that ends a file of DOS counts as a space. */
  public boolean isBlank() {
    int at = start;
    while (at < end() && " \t\u001a".indexOf(bytes()[at]) >= 0) {
      at++;
    }
    return at == end();
  }

  /** Reads all of the file that lies before the split. */
  long countBefore() throws IOException {
    try (Lines earlier = new Lines(storage, new Split(split.file, 0, split.start), encoding)) {
      long lines = 0;
      while (earlier.next()) {
        lines++;
      }
      return lines;
    }
  }

  /** A fault that skipping this line would not cure. */
  public BadInputException refusal(String fault) throws IOException {
    return BadInputException.of("%s, line %d: %s", split.file, countBefore() + number, fault);
  }

  /** The first of them is the lowest. */
  static long eightBytes(byte[] bytes, int from) {
    return (long) EIGHT_BYTES.get(bytes, from);
  }

  /** The first place of either byte, or else {@code to}. Looks at eight bytes in a step. */
  public static int find(byte[] bytes, int from, int to, int one, int other) {
    int at = from;
    for (; at + Long.BYTES <= to; at += Long.BYTES) {
      long word = eightBytes(bytes, at);
      long a = word ^ (ONES * one);
      long b = word ^ (ONES * other);
      long zeroBytes = (((a - ONES) & ~a) | ((b - ONES) & ~b)) & (ONES << 7);
      if (zeroBytes != 0) {
        return at + Long.numberOfTrailingZeros(zeroBytes) / Byte.SIZE;
      }
    }
    while (at < to && bytes[at] != one && bytes[at] != other) {
      at++;
    }
    return at;
  }

  @Override
  public void close() throws IOException {
    splitter.close();
  }
}
