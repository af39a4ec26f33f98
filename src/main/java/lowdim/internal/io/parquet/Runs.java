package lowdim.internal.io.parquet;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.parquet.io.ParquetDecodingException;

/**
 * Decodes Parquet's hybrid of run-length encoding and bit-packing, which holds repetition levels,
 * definition levels and dictionary ids. It consumes a whole run at once, so the levels of a list
 * cost the same whatever its length.
 */
final class Runs {
  private final ByteBuffer bytes;
  private final int width;
  private final long mask;

  /** The values that are left in this run or group. */
  private long left;

  private boolean packed;
  private int repeated;
  private long nextBit;

  /** Reading past the end of the bytes throws. */
  Runs(ByteBuffer bytes, int width) {
    if (width < 0 || width > Integer.SIZE) {
      throw new ParquetDecodingException("a page has numbers of " + width + " bits");
    }
    this.bytes = bytes.slice().order(ByteOrder.LITTLE_ENDIAN);
    this.width = width;
    mask = (1L << width) - 1;
  }

  int peek() {
    while (left == 0) {
      start();
    }
    return packed ? unpack() : repeated;
  }

  /**
   * Passes over values as long as they equal that one, but at most {@code limit}, and counts them.
   */
  int take(int value, int limit) {
    int taken = 0;
    while (taken < limit && peek() == value) {
      int count = packed ? 1 : (int) Math.min(left, limit - taken);
      taken += count;
      left -= count;
      nextBit += width;
    }
    return taken;
  }

  int next() {
    int value = peek();
    left--;
    nextBit += width;
    return value;
  }

  private void start() {
    long header = 0;
    for (int shift = 0, part = -1; part < 0; shift += 7) {
      part = bytes.get();
      header |= (part & 127L) << shift;
    }
    packed = (header & 1) == 1;
    left = (header & 0xffffffffL) >>> 1;
    if (packed) {
      nextBit = 8L * bytes.position();
      // A writer may cut the last group short.
      bytes.position((int) Math.min(bytes.limit(), bytes.position() + left * width));
      left *= 8;
    } else {
      repeated = 0;
      for (int shift = 0; shift < width; shift += 8) {
        repeated |= (bytes.get() & 255) << shift;
      }
    }
  }

  private int unpack() {
    int at = (int) (nextBit >>> 3);
    int shift = (int) nextBit & 7;
    long word = 0;
    if (at <= bytes.limit() - Long.BYTES) {
      word = bytes.getLong(at);
    } else {
      for (int i = 0; 8 * i < shift + width; i++) {
        word |= (bytes.get(at + i) & 255L) << (8 * i);
      }
    }
    return (int) ((word >>> shift) & mask);
  }
}
