package lowdim.internal.io.array;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import lowdim.internal.io.scan.Split;
import lowdim.internal.ml.storage.Storage;

/** The bytes of consecutive rows of an array file, each in row-major order. */
final class ArrayRows implements Closeable {
  private static final int BLOCK_BYTES = 16 << 20;

  private final Storage storage;
  private final ArrayFile array;
  private final long end;
  private final int size;
  private final byte[] row;
  private long next;
  private InputStream content;
  private byte[] block;
  private long blockStart;
  private int blockRows;

  ArrayRows(Storage storage, ArrayFile array, Split split) {
    this.storage = storage;
    this.array = array;
    next = split.start;
    end = split.end;
    size = array.element().bytes();
    row = new byte[array.width() * size];
  }

  /** The next row of an array that has one number in each. */
  double nextNumber() {
    return array.element().number(array.element().wrap(next()), 0);
  }

  /** The same array each time, filled anew. */
  byte[] next() {
    try {
      if (array.columnMajor()) {
        gather();
      } else {
        if (content == null) {
          content =
              new BufferedInputStream(
                  array
                      .file()
                      .open(storage, array.offset() + next * (row.length + array.rowHeader())),
                  1 << 16);
        }
        if (array.rowHeader() > 0) {
          requireWidth();
        }
        read(row, 0, row.length);
      }
      // Reading past the end also makes a decompressor check its checksum.
      if (++next == array.rows()) {
        byte[] rest = content.readNBytes(8);
        ArrayFile.refuseAnotherArray(array.file(), rest);
        if (rest.length > 0) {
          throw new IOException("it holds more than its header claims");
        }
      }
      return row;
    } catch (IOException e) {
      throw array.file().unreadable(e);
    }
  }

  @Override
  public void close() throws IOException {
    if (content != null) {
      content.close();
    }
  }

  /** A row of another width shifts all that follow, so it cannot be skipped. */
  private void requireWidth() throws IOException {
    byte[] header = new byte[array.rowHeader()];
    read(header, 0, header.length);
    int width = array.element().wrap(header).getInt();
    if (width != array.width()) {
      throw array
          .file()
          .refusal(
              "claims %,d values in row %,d, but %,d in the first. If it is damaged, copy it again.",
              width, next + 1, array.width());
    }
  }

  private void gather() throws IOException {
    if (block == null || next == blockStart + blockRows) {
      readBlock();
    }
    for (int from = (int) (next - blockStart) * size, to = 0;
        to < row.length;
        from += blockRows * size, to += size) {
      System.arraycopy(block, from, row, to, size);
    }
  }

  /** One pass over the file that takes the same stretch of rows from every column. */
  private void readBlock() throws IOException {
    blockStart = next;
    blockRows = (int) Math.min(end - next, Math.max(1, BLOCK_BYTES / row.length));
    block = new byte[blockRows * row.length];
    close();
    content = array.file().open(storage, array.offset() + next * size);
    for (int stored = 0; stored < row.length / size; stored++) {
      content.skipNBytes(stored == 0 ? 0 : (array.rows() - blockRows) * size);
      read(block, rowMajorIndex(stored) * blockRows * size, blockRows * size);
    }
  }

  private int rowMajorIndex(int columnMajorIndex) {
    long index = 0;
    long rest = columnMajorIndex;
    for (long axis : array.shape().subList(1, array.shape().size())) {
      index = index * axis + rest % axis;
      rest /= axis;
    }
    return (int) index;
  }

  private void read(byte[] into, int at, int length) throws IOException {
    if (content.readNBytes(into, at, length) < length) {
      throw new EOFException("it ends before the rows that its header claims");
    }
  }
}
