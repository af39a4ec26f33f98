package lowdim.internal.io.files;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.compress.compressors.lz4.BlockLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.snappy.FramedSnappyCompressorInputStream;
import org.apache.commons.compress.compressors.snappy.SnappyCompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;

/**
 * Told by a file's first bytes, since browsers unpack downloads and leave the name as it was. Only
 * Hadoop's own formats go by the name, because they have no such bytes.
 */
enum Compression {
  NONE,
  GZIP,
  BZIP2,
  XZ,
  ZSTD,
  LZ4,
  SNAPPY,
  HADOOP_LZ4,
  HADOOP_SNAPPY,
  HADOOP_DEFLATE;

  private static final int XZ_MEMORY_KB = 128 << 10;

  static Compression of(InputStream stored, String name) throws IOException {
    String magic = new String(stored.readNBytes(10), StandardCharsets.ISO_8859_1);
    if (magic.startsWith("\u001f\u008b")) {
      return GZIP;
    }
    if (magic.matches("BZh[1-9]1AY&SY")) {
      return BZIP2;
    }
    if (magic.startsWith("\u00fd7zXZ\0")) {
      return XZ;
    }
    if (magic.startsWith("(\u00b5/\u00fd")) {
      return ZSTD;
    }
    if (magic.startsWith("\4\"M\u0018")) {
      return LZ4;
    }
    if (magic.equals("\u00ff\6\0\0sNaPpY")) {
      return SNAPPY;
    }
    // A block starts with its length, which is under 16 MB, and a zlib stream with an x.
    if (magic.startsWith("\0") && name.matches("(?s).*\\.(snappy|lz4)")) {
      return name.endsWith(".lz4") ? HADOOP_LZ4 : HADOOP_SNAPPY;
    }
    return magic.startsWith("x") && name.endsWith(".deflate") ? HADOOP_DEFLATE : NONE;
  }

  /** Reads every member of a concatenated file, which the JDK's gzip reader may not. */
  InputStream expand(InputStream stored) throws IOException {
    InputStream buffered = new BufferedInputStream(stored, 1 << 16);
    return switch (this) {
      case NONE -> buffered;
      case GZIP -> new GzipCompressorInputStream(buffered, true);
      case BZIP2 -> new BZip2CompressorInputStream(buffered, true);
      case XZ -> new XZCompressorInputStream(buffered, true, XZ_MEMORY_KB);
      case ZSTD -> new ZstdCompressorInputStream(buffered);
      case LZ4 -> new FramedLZ4CompressorInputStream(buffered, true);
      case SNAPPY -> new FramedSnappyCompressorInputStream(buffered);
      case HADOOP_LZ4 -> new HadoopBlocks(buffered, BlockLZ4CompressorInputStream::new);
      case HADOOP_SNAPPY ->
          new HadoopBlocks(buffered, piece -> new SnappyCompressorInputStream(piece, 1 << 16));
      case HADOOP_DEFLATE -> new InflaterInputStream(buffered);
    };
  }
}
