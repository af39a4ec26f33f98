package lowdim.internal.io.files;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import lowdim.internal.core.Phrases;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.compressors.deflate.DeflateCompressorInputStream;
import org.apache.commons.compress.compressors.deflate.DeflateParameters;
import org.apache.commons.compress.utils.ChecksumVerifyingInputStream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.hadoop.fs.FSDataInputStream;

/** Where one file of a zip archive lies in it. */
final class ZipMember implements Serializable {
  private static final long serialVersionUID = 1L;

  /** No stream in the deflate format unpacks to more times its size. */
  private static final int BEST_DEFLATION = 1032;

  /**
   * Each task reads a member up to this size from its start, so that the last can verify the
   * checksum.
   */
  private static final long ALWAYS_VERIFIED_BYTES = 256 << 20;

  final String name;
  final boolean deflated;

  /** Once unpacked, as the archive claims. */
  final long size;

  private final long start;
  private final long checksum;

  private ZipMember(ZipArchiveEntry entry) {
    name = entry.getName();
    deflated = entry.getMethod() == ZipEntry.DEFLATED;
    size = entry.getSize();
    start = entry.getDataOffset();
    checksum = entry.getCrc();
  }

  /**
   * The archive's files in their order. The reading stops beyond that many bytes of its directory.
   */
  @SuppressWarnings("deprecation") // The builder that replaces it is not in Spark 3.5.
  static List<ZipMember> of(DataFile archive, FSDataInputStream stored, int directoryBytes)
      throws IOException {
    List<ZipMember> members = new ArrayList<>();
    try (ZipFile zip = new ZipFile(new BoundedChannel(stored, archive.length(), directoryBytes))) {
      for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
        boolean deflated = entry.getMethod() == ZipEntry.DEFLATED;
        if (entry.getGeneralPurposeBit().usesEncryption()
            || !(deflated || entry.getMethod() == ZipEntry.STORED)) {
          throw archive.refusal(
              "is encrypted, or packed in a way that NumPy does not use. Save it again with numpy.savez.");
        }
        long packed = entry.getCompressedSize();
        if (packed > archive.length() - entry.getDataOffset()
            || (deflated ? entry.getSize() / BEST_DEFLATION > packed : entry.getSize() != packed)) {
          throw archive.refusal(
              "claims %,d bytes for %s, which is beyond the limit of what its %,d bytes can unpack to. If it is damaged, copy it again.",
              entry.getSize(), Phrases.quoted(entry.getName()), Math.min(packed, archive.length()));
        }
        members.add(new ZipMember(entry));
      }
    } catch (IOException e) {
      throw new IOException("as a zip archive: " + Phrases.reason(e), e);
    }
    return members;
  }

  @SuppressWarnings("deprecation") // Spark 3.5 lacks the builders that replace these two streams.
  InputStream open(FSDataInputStream stored, long offset) throws IOException {
    long from = deflated || size <= ALWAYS_VERIFIED_BYTES ? 0 : Math.min(offset, size);
    stored.seek(start + from);
    InputStream content = new BufferedInputStream(stored, 1 << 16);
    // Nothing beyond the claimed size is unpacked, however much more the data would give.
    InputStream claimed =
        new BoundedInputStream(
            deflated ? new DeflateCompressorInputStream(content, withoutHeader()) : content,
            size - from);
    InputStream checked =
        from > 0 ? claimed : new ChecksumVerifyingInputStream(new CRC32(), claimed, size, checksum);
    IOUtils.skipFully(checked, offset - from);
    return checked;
  }

  private static DeflateParameters withoutHeader() {
    DeflateParameters parameters = new DeflateParameters();
    parameters.setWithZlibHeader(false);
    return parameters;
  }
}
