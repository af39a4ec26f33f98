package lowdim.internal.io.parquet;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.zip.CRC32;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;

/** The pages of one column of one row group, each read from the file only when it is asked for. */
final class ParquetPages implements PageReader {
  private final FSDataInputStream in;
  private final ColumnChunkMetaData chunk;
  private final Decompressor codec;
  private final boolean reusesBuffers;
  private byte[] stored = new byte[0];
  private byte[] expanded = new byte[0];

  /** Of the next header, or of the body of the one that is pending. Columns may share a stream. */
  private long position;

  private PageHeader pending;
  private long valuesLeft;

  /**
   * @param reusesBuffers whether a page may overwrite the one before it
   */
  ParquetPages(
      FSDataInputStream in,
      ColumnChunkMetaData chunk,
      CompressionCodecFactory codecs,
      boolean reusesBuffers) {
    this.in = in;
    this.chunk = chunk;
    this.reusesBuffers = reusesBuffers;
    codec = new Decompressor(chunk.getCodec(), codecs);
    position = chunk.getStartingPos();
    valuesLeft = chunk.getValueCount();
  }

  /** The bytes of a page, without a copy. */
  static ByteBuffer buffer(BytesInput bytes) throws IOException {
    return bytes.toInputStream().slice((int) bytes.size()).slice().order(ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public long getTotalValueCount() {
    return chunk.getValueCount();
  }

  boolean hasNext() {
    return valuesLeft > 0;
  }

  @Override
  public DictionaryPage readDictionaryPage() {
    try {
      if (!header().isSetDictionary_page_header()) {
        return null;
      }
      var dictionary = header().getDictionary_page_header();
      return new DictionaryPage(
          body(0, true), dictionary.getNum_values(), encoding(dictionary.getEncoding()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public DataPage readPage() {
    try {
      PageHeader header = header();
      if (header.isSetData_page_header()) {
        var page = header.getData_page_header();
        return new DataPageV1(
            body(0, true),
            counted(page.getNum_values()),
            header.getUncompressed_page_size(),
            null,
            encoding(page.getRepetition_level_encoding()),
            encoding(page.getDefinition_level_encoding()),
            encoding(page.getEncoding()));
      }
      if (!header.isSetData_page_header_v2()) {
        throw new IOException("it has a page of the type " + header.getType());
      }
      // In version 2 the levels come first, and are never compressed.
      var page = header.getData_page_header_v2();
      int repetitions = page.getRepetition_levels_byte_length();
      int definitions = page.getDefinition_levels_byte_length();
      BytesInput values = body(repetitions + definitions, page.isIs_compressed());
      return DataPageV2.uncompressed(
          page.getNum_rows(),
          page.getNum_nulls(),
          counted(page.getNum_values()),
          BytesInput.from(stored, 0, repetitions),
          BytesInput.from(stored, repetitions, definitions),
          encoding(page.getEncoding()),
          values,
          null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * In a column of lists, passes over the version 2 pages in which no more than that many rows
   * start, and counts those rows. It goes by the levels, since some writers miscount in the header.
   */
  long skipWholePages(long rows) throws IOException {
    long skipped = 0;
    while (skipped < rows && header().isSetData_page_header_v2()) {
      var page = pending.getData_page_header_v2();
      Runs levels = new Runs(ByteBuffer.wrap(read(page.getRepetition_levels_byte_length())), 1);
      long starts = 0;
      for (int left = page.getNum_values(); left > 0; ) {
        int level = levels.peek();
        int run = levels.take(level, left);
        starts += level == 0 ? run : 0;
        left -= run;
      }
      if (skipped + starts > rows) {
        break;
      }
      skipped += starts;
      counted(page.getNum_values());
      leavePage();
    }
    return skipped;
  }

  private PageHeader header() throws IOException {
    if (pending == null) {
      in.seek(position);
      pending = Util.readPageHeader(in);
      position = in.getPos();
    }
    return pending;
  }

  private int counted(int values) throws IOException {
    if (values < 0 || values > valuesLeft) {
      throw new IOException("its pages have more values than it claims");
    }
    valuesLeft -= values;
    return values;
  }

  /** Reads the pending page into {@link #stored}, and expands what follows its first bytes. */
  private BytesInput body(int from, boolean compressed) throws IOException {
    PageHeader header = pending;
    int length = header.getCompressed_page_size();
    read(length);
    leavePage();
    if (header.isSetCrc()) {
      CRC32 sum = new CRC32();
      sum.update(stored, 0, length);
      if ((int) sum.getValue() != header.getCrc()) {
        throw new IOException("a page does not match its checksum");
      }
    }
    Objects.checkFromToIndex(from, length, length);
    if (!compressed || !codec.isNeeded() || from == length) {
      return BytesInput.from(stored, from, length - from);
    }
    int whole = header.getUncompressed_page_size() - from;
    expanded = room(expanded, whole);
    codec.expand(stored, from, length - from, expanded, whole);
    return BytesInput.from(expanded, 0, whole);
  }

  private byte[] read(int length) throws IOException {
    if (length > chunk.getTotalSize()) {
      throw new IOException("a page claims to be larger than its column");
    }
    stored = room(stored, length);
    in.seek(position);
    in.readFully(stored, 0, length);
    return stored;
  }

  private void leavePage() {
    position += pending.getCompressed_page_size();
    pending = null;
  }

  private byte[] room(byte[] old, int length) {
    return reusesBuffers && old.length >= length ? old : new byte[length];
  }

  private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
    return Encoding.valueOf(stored.name());
  }
}
