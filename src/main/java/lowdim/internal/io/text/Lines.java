package lowdim.internal.io.text;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Partitioner;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;

/** The lines that start in one split, as stretches of a buffer. A line ends with LF, CRLF or CR. */
public final class Lines implements Closeable {
  private static final VarHandle EIGHT_BYTES =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};
  private static final byte END_OF_DOS_FILE = 0x1a;

  private final Storage storage;
  private final Split split;
  private final TextEncoding encoding;
  private final InputStream content;
  private byte[] buffer = new byte[1 << 16];
  private long bufferOffset;
  private int filled;
  private boolean drained;
  private int start;
  private int end;
  private int following;
  private long count;
  private long number;

  public Lines(Storage storage, Split split, TextEncoding encoding) throws IOException {
    this.storage = storage;
    this.split = split;
    this.encoding = encoding;
    bufferOffset = Math.max(0, split.start - 1);
    content = encoding.asciiCompatible(split.file.open(storage, bufferOffset));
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
                    && TextEncoding.of(storage, file, request.options().encoding()).keepsAscii()
                    && byLines.test(file));
  }

  /** In the encoding that the user gave, or that the file shows. */
  public static Lines of(Storage storage, Split split, String givenEncoding) throws IOException {
    return new Lines(storage, split, TextEncoding.of(storage, split.file, givenEncoding));
  }

  public TextEncoding encoding() {
    return encoding;
  }

  /** Moves to the next line of the split, or returns false. */
  public boolean next() throws IOException {
    boolean startsInEarlierLine = split.start > 0 && nextOffset() < split.start;
    if (startsInEarlierLine && !scan()) {
      return false;
    }
    start = following;
    number = count + 1;
    if (nextOffset() >= split.end || !scan()) {
      return false;
    }
    count++;
    // Joined files have such marks in the middle too.
    if (end - start >= 3 && Arrays.equals(buffer, start, start + 3, BYTE_ORDER_MARK, 0, 3)) {
      start += 3;
    }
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
    } while (found && (isBlank() || buffer[start] == comment));
    return found;
  }

  /** Joins the next line to this one, even from beyond the split. False at the end of the file. */
  public boolean extend() throws IOException {
    boolean ours = nextOffset() < split.end;
    boolean found = scan();
    count += found && ours ? 1 : 0;
    return found;
  }

  public byte[] bytes() {
    return buffer;
  }

  public int start() {
    return start;
  }

  public int end() {
    return end;
  }

  /** Where in the file the line after this one starts. */
  public long nextOffset() {
    return bufferOffset + following;
  }

  /** This line's number, from 1 at the start of the split. */
  public long number() {
    return number;
  }

  long count() {
    return count;
  }

  public String text() {
    return encoding.lenient(buffer, start, end);
  }

  public boolean isBlank() {
    int at = start;
    while (at < end && (buffer[at] == ' ' || buffer[at] == '\t' || buffer[at] == END_OF_DOS_FILE)) {
      at++;
    }
    return at == end;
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
    content.close();
  }

  private boolean scan() throws IOException {
    int at = find(buffer, following, filled, '\n', '\r');
    // The byte after a CR must be in the buffer too.
    while (at >= filled - 1 && !drained) {
      at -= refill();
      at = find(buffer, at, filled, '\n', '\r');
    }
    if (following == filled) {
      return false;
    }
    end = at;
    boolean pair = at + 1 < filled && buffer[at] == '\r' && buffer[at + 1] == '\n';
    following = Math.min(filled, at + (pair ? 2 : 1));
    return true;
  }

  /** Returns how far the buffer's content moved. */
  private int refill() throws IOException {
    int shift = start;
    System.arraycopy(buffer, shift, buffer, 0, filled - shift);
    bufferOffset += shift;
    filled -= shift;
    following -= shift;
    end -= shift;
    start = 0;
    if (filled >= Limits.LINE_BYTES) {
      throw refusal(
          Phrases.format(
              "the row is longer than the limit of %d MB. If a quote is never closed, correct it or"
                  + " pass --quote none; if one JSON object holds all rows, save one on each line; store rows this wide as Parquet or .npy.",
              Limits.LINE_BYTES >> 20));
    }
    if (filled == buffer.length) {
      buffer = Arrays.copyOf(buffer, 2 * filled);
    }
    try {
      filled += content.readNBytes(buffer, filled, buffer.length - filled);
    } catch (CharacterCodingException e) {
      throw split.file.refusal(
          "is not %s text, or is cut short. Name its encoding with --encoding.",
          encoding.declared());
    }
    drained = filled < buffer.length;
    return shift;
  }
}
