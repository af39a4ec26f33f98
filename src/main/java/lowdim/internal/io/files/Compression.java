package lowdim.internal.io.files;

import java.io.BufferedInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.Set;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/**
 * Detects a file's compression by its magic bytes and decompresses it. The name is not trusted,
 * since browsers decompress downloads without renaming them. Only Hadoop's own formats are detected
 * by the name, because they have no magic bytes.
 */
final class Compression {
  /**
   * The other formats that the library knows have so short a signature that plain data has it too.
   */
  private static final Set<String> KNOWN =
      Set.of(
          CompressorStreamFactory.GZIP,
          CompressorStreamFactory.BZIP2,
          CompressorStreamFactory.XZ,
          CompressorStreamFactory.ZSTANDARD,
          CompressorStreamFactory.LZ4_FRAMED,
          CompressorStreamFactory.SNAPPY_FRAMED);

  private static final int XZ_MEMORY_KB = 128 << 10;

  private Compression() {}

  /** The content, or nothing if the file is not compressed. It reads from the stream either way. */
  static Optional<InputStream> expand(InputStream stored, Path path, Storage storage)
      throws IOException {
    InputStream buffered = new BufferedInputStream(stored, 1 << 16);
    buffered.mark(1);
    int first = buffered.read();
    buffered.reset();
    // A block starts with its length, which is under 16 MB, and a zlib stream with an x.
    if (path.getName()
        .matches(first == 0 ? "(?s).*\\.(snappy|lz4)" : first == 'x' ? "(?s).*\\.deflate" : "")) {
      return Optional.of(
          new CompressionCodecFactory(storage.configuration())
              .getCodec(path)
              .createInputStream(first == 0 ? new WholeBlocks(buffered) : buffered));
    }
    String name = detect(buffered);
    try {
      return KNOWN.contains(name)
          ? Optional.of(
              new CompressorStreamFactory(true, XZ_MEMORY_KB)
                  .createCompressorInputStream(name, buffered))
          : Optional.empty();
    } catch (CompressorException e) {
      throw new IOException(Phrases.reason(e), e);
    }
  }

  private static String detect(InputStream buffered) {
    try {
      return CompressorStreamFactory.detect(buffered);
    } catch (CompressorException none) {
      return "";
    }
  }

  /**
   * Hadoop's reader of Snappy and LZ4 takes the end of a truncated file for the end of its data. It
   * reads lengths byte by byte and blocks in bulk, which shows whether the file ends between
   * blocks.
   */
  private static final class WholeBlocks extends FilterInputStream {
    private int lengthBytes;
    private boolean promised;

    WholeBlocks(InputStream stored) {
      super(stored);
    }

    @Override
    public int read() throws IOException {
      int next = in.read();
      if (next < 0
          ? promised || lengthBytes % Integer.BYTES != 0
          : next > 0 && lengthBytes % Integer.BYTES == 0) {
        throw broken();
      }
      lengthBytes += next < 0 ? 0 : 1;
      promised |= next > 0;
      return next;
    }

    @Override
    public int read(byte[] into, int at, int length) throws IOException {
      int read = in.read(into, at, length);
      if (read < 0) {
        throw broken();
      }
      promised = false;
      return read;
    }

    /** No EOFException, which Hadoop would swallow. */
    private static IOException broken() {
      return new IOException("a block is truncated or damaged");
    }
  }
}
