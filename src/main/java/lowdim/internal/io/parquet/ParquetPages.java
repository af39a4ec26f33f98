package lowdim.internal.io.parquet;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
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
  private final InputStream in;
  private final ColumnChunkMetaData chunk;
  private final CompressionCodecFactory.BytesInputDecompressor codec;

  /** One that was read in search of a dictionary. */
  private PageHeader pending;

  /** The stream stands at the start of the chunk. */
  ParquetPages(InputStream in, ColumnChunkMetaData chunk, CompressionCodecFactory codecs) {
    this.in = in;
    this.chunk = chunk;
    codec = codecs.getDecompressor(chunk.getCodec());
  }

  @Override
  public long getTotalValueCount() {
    return chunk.getValueCount();
  }

  @Override
  public DictionaryPage readDictionaryPage() {
    try {
      PageHeader header = Util.readPageHeader(in);
      if (!header.isSetDictionary_page_header()) {
        pending = header;
        return null;
      }
      var dictionary = header.getDictionary_page_header();
      return new DictionaryPage(
          expanded(header, 0), dictionary.getNum_values(), encoding(dictionary.getEncoding()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public DataPage readPage() {
    try {
      PageHeader header = pending != null ? pending : Util.readPageHeader(in);
      pending = null;
      if (header.isSetData_page_header()) {
        var page = header.getData_page_header();
        return new DataPageV1(
            expanded(header, 0),
            page.getNum_values(),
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
      int levels =
          page.getRepetition_levels_byte_length() + page.getDefinition_levels_byte_length();
      BytesInput repetitions = bytes(page.getRepetition_levels_byte_length());
      BytesInput definitions = bytes(page.getDefinition_levels_byte_length());
      int stored = header.getCompressed_page_size() - levels;
      BytesInput values =
          page.isIs_compressed() && stored > 0 ? expanded(header, levels) : bytes(stored);
      return DataPageV2.uncompressed(
          page.getNum_rows(),
          page.getNum_nulls(),
          page.getNum_values(),
          repetitions,
          definitions,
          encoding(page.getEncoding()),
          values,
          null);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private BytesInput expanded(PageHeader header, int alreadyRead) throws IOException {
    return codec.decompress(
        bytes(header.getCompressed_page_size() - alreadyRead),
        header.getUncompressed_page_size() - alreadyRead);
  }

  private BytesInput bytes(int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    if (bytes.length < length) {
      throw new EOFException();
    }
    return BytesInput.from(bytes);
  }

  private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
    return Encoding.valueOf(stored.name());
  }
}
