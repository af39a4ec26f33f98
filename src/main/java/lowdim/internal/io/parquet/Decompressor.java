package lowdim.internal.io.parquet;

import com.github.luben.zstd.Zstd;
import java.io.IOException;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.xerial.snappy.Snappy;

/** Expands the pages of one column. */
final class Decompressor {
  private final CompressionCodecName codec;
  private final CompressionCodecFactory codecs;

  Decompressor(CompressionCodecName codec, CompressionCodecFactory codecs) {
    this.codec = codec;
    this.codecs = codecs;
  }

  boolean isNeeded() {
    return codec != CompressionCodecName.UNCOMPRESSED;
  }

  /**
   * The usual codecs are called directly, since parquet-java's streams copy each page twice more.
   */
  void expand(byte[] stored, int from, int length, byte[] page, int pageLength) throws IOException {
    long expanded =
        switch (codec) {
          case SNAPPY ->
              // Snappy does not look where the page ends.
              Snappy.uncompressedLength(stored, from, length) == pageLength
                  ? Snappy.uncompress(stored, from, length, page, 0)
                  : -1;
          case ZSTD -> Zstd.decompressByteArray(page, 0, pageLength, stored, from, length);
          default ->
              codecs
                  .getDecompressor(codec)
                  .decompress(BytesInput.from(stored, from, length), pageLength)
                  .toInputStream()
                  .readNBytes(page, 0, pageLength);
        };
    if (expanded != pageLength) {
      throw new IOException("a page does not have the size that it claims");
    }
  }
}
