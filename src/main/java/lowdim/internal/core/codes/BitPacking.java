package lowdim.internal.core.codes;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Packs small whole numbers end to end into bytes, lowest bit first. Number t takes widths[t] bits.
 */
final class BitPacking {
  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private BitPacking() {}

  static int bytes(int[] widths) {
    return (Arrays.stream(widths).sum() + 7) / 8;
  }

  /** Fills the bytes from that index on, with zeros after the numbers. */
  static void pack(int[] numbers, int[] widths, byte[] bytes, int from) {
    long pending = 0;
    int held = 0;
    int at = from;
    for (int t = 0; t < widths.length; t++) {
      pending |= (long) numbers[t] << held;
      held += widths[t];
      if (held >= Integer.SIZE) {
        INTS.set(bytes, at, (int) pending);
        at += Integer.BYTES;
        pending >>>= Integer.SIZE;
        held -= Integer.SIZE;
      }
    }
    for (; at < bytes.length; pending >>>= Byte.SIZE) {
      bytes[at++] = (byte) pending;
    }
  }

  static int[] unpack(byte[] bytes, int from, int[] widths) {
    int[] numbers = new int[widths.length];
    long pending = 0;
    int held = 0;
    for (int t = 0, at = from; t < numbers.length; t++) {
      if (held < widths[t]) {
        pending |= Integer.toUnsignedLong(word(bytes, at)) << held;
        at += Integer.BYTES;
        held += Integer.SIZE;
      }
      numbers[t] = (int) pending & ((1 << widths[t]) - 1);
      pending >>>= widths[t];
      held -= widths[t];
    }
    return numbers;
  }

  /** The 32 bits from that byte on, with zeros beyond the end. */
  static int word(byte[] bytes, int at) {
    if (at + Integer.BYTES <= bytes.length) {
      return (int) INTS.get(bytes, at);
    }
    int word = 0;
    for (int i = bytes.length - 1; i >= at; i--) {
      word = (word << Byte.SIZE) | (bytes[i] & 0xFF);
    }
    return word;
  }
}
