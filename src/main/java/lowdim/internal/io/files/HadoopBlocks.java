package lowdim.internal.io.files;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/**
 * The framing in which Hadoop and Spark write Snappy and LZ4: blocks that give their unpacked
 * length, each in pieces that give their packed length. Hadoop's own reader takes a file that was
 * cut short for a whole one.
 */
final class HadoopBlocks extends InputStream {
  private static final int LARGEST_BLOCK = 1 << 24;

  interface Codec {
    InputStream expand(InputStream piece) throws IOException;
  }

  private final DataInputStream stored;
  private final Codec codec;
  private ByteBuffer piece = ByteBuffer.allocate(0);
  private int leftInBlock;

  HadoopBlocks(InputStream stored, Codec codec) {
    this.stored = new DataInputStream(stored);
    this.codec = codec;
  }

  @Override
  public int read() throws IOException {
    return fill() ? piece.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (length > 0 && !fill()) {
      return -1;
    }
    int count = Math.min(length, piece.remaining());
    piece.get(target, offset, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    stored.close();
  }

  private boolean fill() throws IOException {
    while (!piece.hasRemaining()) {
      if (leftInBlock > 0) {
        byte[] packed = new byte[length(stored.read())];
        stored.readFully(packed);
        piece =
            ByteBuffer.wrap(
                codec.expand(new ByteArrayInputStream(packed)).readNBytes(leftInBlock + 1));
        leftInBlock -= piece.remaining();
        if (leftInBlock < 0) {
          throw new IOException("a block is longer than it claims");
        }
      } else {
        int first = stored.read();
        if (first < 0) {
          return false;
        }
        leftInBlock = length(first);
      }
    }
    return true;
  }

  /** Four bytes, the highest first. */
  private int length(int first) throws IOException {
    int rest = stored.readUnsignedByte() << 16 | stored.readUnsignedShort();
    if (first != 0) {
      throw new IOException("a block claims more than " + (LARGEST_BLOCK >> 20) + " MB");
    }
    return rest;
  }
}
