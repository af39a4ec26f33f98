package lowdim.internal.core.codes;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;

/**
 * The bytes of a code: a {@link CodeHeader}, and then the levels. No other class knows the header's
 * bytes, and src/main/FORMATS.md specifies them. They include a tag of 16 bits, by which a code
 * gives its model away also in a file that has no place for metadata.
 *
 * <pre>
 * Version 2  bytes 0-1  the tag
 *            then       a big-endian number of 4 to 6 bytes with three fields: the length |r| as a
 *                       small float, the ratio s / |r| in fixed point, and the centroid and coder
 * Version 1  bytes 0, 4 the tag
 *            bytes 1-3  the upper bytes of the float r.r, negated for a row without a direction
 *            bytes 5-7  the upper bytes of the float s
 * </pre>
 */
public final class CodeLayout implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The version that a fit makes. */
  public static final int VERSION = 2;

  /** The longest header, which is that of all codes but those of small budgets. */
  public static final int HEADER_BYTES = 8;

  public static final int MOST_BITS = 8;

  /** No squared length is larger, so that no estimate overflows a float. */
  public static final double LARGEST = 1e30;

  /** The ratio s / |r| is about 1, and is stored up to here. */
  static final double LARGEST_RATIO = 4;

  private static final int TAG_BYTES = 2;
  private static final int EXPONENT_BITS = 7;
  private static final int BIAS = 64;
  private static final int DOUBLE_FRACTION = 52;

  private final int version;
  private final int tag;
  private final int headerBytes;
  private final int bytes;
  private final int coders;

  /** A slot is a centroid and a coder. The one after the last marks a row without a direction. */
  private final int slots;

  private final int slotBits;
  private final int ratioBits;
  private final int fractionBits;

  /** The tag is the low 16 bits of the model's id. */
  CodeLayout(int version, long id, int headerBytes, int levelBytes, int centroids, int coders) {
    this.version = version;
    this.headerBytes = headerBytes;
    this.coders = coders;
    tag = (int) id & 0xFFFF;
    bytes = headerBytes + levelBytes;
    slots = centroids * coders;
    slotBits = Integer.SIZE - Integer.numberOfLeadingZeros(slots);
    int shared = Byte.SIZE * (headerBytes - TAG_BYTES) - slotBits - EXPONENT_BITS;
    ratioBits = shared / 2 + 1;
    fractionBits = shared - ratioBits;
  }

  /** The finer the levels of a budget, the more digits its two numbers need. */
  static int headerBytes(int budget, int features) {
    return Math.min(HEADER_BYTES, 6 + budget / Math.min(100, Math.max(1, features / 3)));
  }

  public int version() {
    return version;
  }

  public int bytes() {
    return bytes;
  }

  int headerBytes() {
    return headerBytes;
  }

  /** What is wrong with a code, as the end of a sentence, or null. */
  public String fault(byte[] code) {
    if (code.length != bytes) {
      return Phrases.format(
          "has %,d bytes, but the codes of this model have %,d", code.length, bytes);
    }
    if (((code[0] & 0xFF) | ((code[version == 1 ? 4 : 1] & 0xFF) << 8)) != tag) {
      return "is no code of this model";
    }
    CodeHeader header = header(code);
    return header.centroid() * coders + header.coder() < slots
            && header.squaredLength() <= 2 * LARGEST
            && header.scale() >= 0
            && header.scale() <= 2 * LARGEST
        ? null
        : "is a damaged code";
  }

  void write(CodeHeader header, byte[] code) {
    if (version == 1) {
      ByteBuffer.wrap(code)
          .order(ByteOrder.LITTLE_ENDIAN)
          .putInt(
              upperBytes(header.squaredLength())
                  | (header.directionless() ? Integer.MIN_VALUE : 0)
                  | (tag & 0xFF))
          .putInt(upperBytes(header.scale()) | (tag >> 8));
      return;
    }
    double length = Math.sqrt(header.squaredLength());
    int cut = DOUBLE_FRACTION - fractionBits;
    long small =
        Math.max(0, ((Double.doubleToLongBits(length) + (1L << (cut - 1))) >> cut) - offset());
    long ratio = length > 0 ? Math.round(header.scale() / length / ratioStep()) : 0;
    long fields =
        (small << ratioBits | Math.min(ratio, (1L << ratioBits) - 1)) << slotBits
            | (header.directionless() ? slots : header.centroid() * coders + header.coder());
    code[0] = (byte) tag;
    code[1] = (byte) (tag >> 8);
    for (int at = headerBytes - 1; at >= TAG_BYTES; at--, fields >>= Byte.SIZE) {
      code[at] = (byte) fields;
    }
  }

  CodeHeader header(byte[] code) {
    if (version == 1) {
      return new CodeHeader(0, 0, code[3] < 0, Math.abs(upperFloat(code, 0)), upperFloat(code, 4));
    }
    long fields = 0;
    for (int at = TAG_BYTES; at < headerBytes; at++) {
      fields = fields << Byte.SIZE | (code[at] & 0xFF);
    }
    int slot = (int) (fields & ((1L << slotBits) - 1));
    double ratio = (double) (fields >> slotBits & ((1L << ratioBits) - 1)) * ratioStep();
    long small = fields >> (slotBits + ratioBits);
    double length =
        small == 0
            ? 0
            : Double.longBitsToDouble((small + offset()) << (DOUBLE_FRACTION - fractionBits));
    int own = slot == slots ? 0 : slot;
    return new CodeHeader(
        own / coders, own % coders, slot == slots, length * length, ratio * length);
  }

  /** By this the leading bits of a double exceed the small float of its value. */
  private long offset() {
    return (long) (Double.MAX_EXPONENT - BIAS) << fractionBits;
  }

  private double ratioStep() {
    return Math.scalb(LARGEST_RATIO, -ratioBits);
  }

  private static int upperBytes(double value) {
    return (Float.floatToRawIntBits((float) value) + 0x80) & ~0xFF;
  }

  private static float upperFloat(byte[] bytes, int at) {
    return Float.intBitsToFloat(BitPacking.word(bytes, at) & ~0xFF);
  }

  /** Whether the first rows of that length, end to end, could be the codes of some one model. */
  public static boolean looksLikeCodes(byte[] rows, int length) {
    int count = length > HEADER_BYTES ? rows.length / length : 0;
    // The unit puts most lengths near 1, or below it in tight groups.
    IntPredicate usualIn1 =
        at ->
            Math.abs(Math.getExponent(upperFloat(rows, at))) < 12
                && upperFloat(rows, at + 4) > 0
                && Math.abs(Math.getExponent(upperFloat(rows, at + 4))) < 16;
    IntPredicate usualIn2 =
        at -> rows[at] != rows[at + 1] && Math.abs(((rows[at + 2] & 0xFF) >> 1) - BIAS + 10) < 14;
    return looksLikeCodes(rows, length, count, 4, usualIn1)
        || looksLikeCodes(rows, length, count, 1, usualIn2);
  }

  private static boolean looksLikeCodes(
      byte[] rows, int length, int count, int secondTagByte, IntPredicate usual) {
    int[] starts = IntStream.range(0, count).map(r -> r * length).toArray();
    // Images with an even border pass all but the last test.
    return Arrays.stream(starts)
            .allMatch(at -> rows[at] == rows[0] && rows[at + secondTagByte] == rows[secondTagByte])
        && 2 * Arrays.stream(starts).filter(usual).count() > count
        && Arrays.stream(starts).mapToLong(ByteBuffer.wrap(rows)::getLong).distinct().count()
            >= Math.min(2, count);
  }
}
