package lowdim.internal.core.codes;

import java.io.Serializable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import lowdim.internal.core.Phrases;

/**
 * The bytes of a code, in version 1. No other class knows them, and src/main/FORMATS.md specifies
 * them.
 *
 * <pre>
 * byte  0      the low byte of the model's tag
 * bytes 1-3    the row's squared length, with the sign bit set for a row without a direction
 * byte  4      the high byte of the tag
 * bytes 5-7    the scale s
 * bytes 8-     each coordinate's level in turn, lowest bit first, and then zeros up to a whole byte
 * </pre>
 *
 * <p>A number is the upper three bytes of a little-endian float, and is right to 1 part in 65,536.
 * That is far below the error of the levels, and leaves room for the tag, by which a code gives its
 * model away also in a file that has no place for metadata.
 */
public final class CodeLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  public static final int VERSION = 1;
  public static final int HEADER_BYTES = 8;
  public static final int MOST_BITS = 8;

  /** Neither number is larger, so that no estimate overflows a float. */
  public static final double LARGEST = 1e30;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private final int[] widths;
  private final int tag;
  private final int bytes;

  /** Coordinate t has {@code widths[t]} bits. The tag is the low 16 bits of the model's id. */
  CodeLayout(int[] widths, long id) {
    this.widths = widths;
    tag = (int) id & 0xFFFF;
    bytes = HEADER_BYTES + (Arrays.stream(widths).sum() + 7) / 8;
  }

  public int bytes() {
    return bytes;
  }

  /** The groups of 32 bits that hold the levels. */
  public int words() {
    return (bytes - HEADER_BYTES + 3) / 4;
  }

  /** What is wrong with a code, as the end of a sentence, or null. */
  public String fault(byte[] code) {
    if (code.length != bytes) {
      return Phrases.format(
          "has %,d bytes, but the codes of this model have %,d", code.length, bytes);
    }
    if (((code[0] & 0xFF) | ((code[4] & 0xFF) << 8)) != tag) {
      return "is no code of this model";
    }
    return squaredLength(code) <= 2 * LARGEST && scale(code) >= 0 && scale(code) <= 2 * LARGEST
        ? null
        : "is a damaged code";
  }

  /** Whether the first rows of that length, end to end, could be the codes of some one model. */
  public static boolean looksLikeCodes(byte[] rows, int length) {
    int count = length > HEADER_BYTES ? rows.length / length : 0;
    int usual = 0;
    Set<Float> numbers = new HashSet<>();
    for (int at = 0; at < count * length; at += length) {
      if (rows[at] != rows[0] || rows[at + 4] != rows[4]) {
        return false;
      }
      byte[] header = Arrays.copyOfRange(rows, at, at + HEADER_BYTES);
      // The unit puts most rows near 1.
      usual +=
          Math.abs(Math.getExponent(squaredLength(header))) < 12
                  && scale(header) > 0
                  && Math.abs(Math.getExponent(scale(header))) < 16
              ? 1
              : 0;
      numbers.add(squaredLength(header));
      numbers.add(scale(header));
    }
    // Images with an even border pass all but this last test.
    return 2 * usual > count && numbers.size() > Math.min(2, count);
  }

  byte[] pack(double squaredLength, boolean directionless, double scale, int[] levels) {
    byte[] code = new byte[bytes];
    INTS.set(
        code, 0, number(squaredLength) | (directionless ? Integer.MIN_VALUE : 0) | (tag & 0xFF));
    INTS.set(code, 4, number(scale) | (tag >> 8));
    long pending = 0;
    int held = 0;
    int at = HEADER_BYTES;
    for (int t = 0; t < widths.length; t++) {
      pending |= (long) levels[t] << held;
      held += widths[t];
      if (held >= Integer.SIZE) {
        INTS.set(code, at, (int) pending);
        at += Integer.BYTES;
        pending >>>= Integer.SIZE;
        held -= Integer.SIZE;
      }
    }
    for (; at < bytes; pending >>>= Byte.SIZE) {
      code[at++] = (byte) pending;
    }
    return code;
  }

  private static int number(double value) {
    return (Float.floatToRawIntBits((float) value) + 0x80) & ~0xFF;
  }

  int[] levels(byte[] code) {
    int[] levels = new int[widths.length];
    int pending = 0;
    int held = 0;
    for (int t = 0, at = HEADER_BYTES; t < levels.length; t++) {
      if (held < widths[t]) {
        pending |= (code[at++] & 0xFF) << held;
        held += Byte.SIZE;
      }
      levels[t] = pending & ((1 << widths[t]) - 1);
      pending >>>= widths[t];
      held -= widths[t];
    }
    return levels;
  }

  /** One of the {@link #words}, whose lowest bit comes first in the code. */
  public static int word(byte[] code, int index) {
    int at = HEADER_BYTES + Integer.BYTES * index;
    if (at + Integer.BYTES <= code.length) {
      return (int) INTS.get(code, at);
    }
    int word = 0;
    for (int i = code.length - 1; i >= at; i--) {
      word = (word << Byte.SIZE) | (code[i] & 0xFF);
    }
    return word;
  }

  public static float squaredLength(byte[] code) {
    return Math.abs(Float.intBitsToFloat((int) INTS.get(code, 0) & ~0xFF));
  }

  /** Whether it stands for a row of zeros under the cosine metric. */
  public static boolean isDirectionless(byte[] code) {
    return code[3] < 0;
  }

  public static float scale(byte[] code) {
    return Float.intBitsToFloat((int) INTS.get(code, 4) & ~0xFF);
  }
}
