package lowdim.internal.io.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import lowdim.internal.core.Phrases;
import org.apache.hadoop.fs.FSDataInputStream;

/** A file of any file system as a channel, from which only so many bytes may be read. */
final class BoundedChannel implements SeekableByteChannel {
  private final FSDataInputStream stored;
  private final long size;
  private final int limit;
  private long position;
  private long total;

  BoundedChannel(FSDataInputStream stored, long size, int limit) {
    this.stored = stored;
    this.size = size;
    this.limit = limit;
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    if (position < 0 || position >= size) {
      return -1;
    }
    byte[] bytes = new byte[(int) Math.min(into.remaining(), size - position)];
    total += bytes.length;
    if (total > limit) {
      throw new IOException(
          Phrases.format("its directory is beyond the limit of %d MB", limit >> 20));
    }
    stored.seek(position);
    stored.readFully(bytes);
    into.put(bytes);
    position += bytes.length;
    return bytes.length;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long place) {
    position = place;
    return this;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public int write(ByteBuffer from) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long length) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  /** The stream is its owner's to close. */
  @Override
  public void close() {}
}
