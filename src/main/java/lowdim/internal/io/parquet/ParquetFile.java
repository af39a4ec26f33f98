package lowdim.internal.io.parquet;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.io.IOUtils;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopCodecs;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.MessageType;

/**
 * A Parquet file that is read page by page. At a damaged page its decoders throw all kinds of
 * unchecked exceptions, which {@link #unreadable} explains.
 */
public final class ParquetFile implements AutoCloseable {
  private final Storage storage;
  private final DataFile file;
  private final ParquetMetadata metadata;
  private final CompressionCodecFactory codecs;

  /** The lists have a stream of their own, since a jump is costly on an object store. */
  private FSDataInputStream listStream;

  private FSDataInputStream otherStream;

  public ParquetFile(Storage storage, DataFile file) throws IOException {
    this.storage = storage;
    this.file = file;
    metadata = Footer.ofParquet(storage, file);
    codecs = HadoopCodecs.newFactory(storage.configuration(), 0);
  }

  public static BadInputException unreadable(DataFile file, Exception cause) {
    Exception inner = cause instanceof UncheckedIOException wrapper ? wrapper.getCause() : cause;
    return file.unreadable(
        inner instanceof IOException own ? own : new IOException(Phrases.reason(cause), cause));
  }

  public MessageType schema() {
    return metadata.getFileMetaData().getSchema();
  }

  public long rowsIn(int group) {
    return metadata.getBlocks().get(group).getRowCount();
  }

  /** Refuses a file that is no longer that of the footer, as far as footers can tell. */
  public static ParquetFile unchanged(Storage storage, Footer earlier) {
    ParquetFile opened;
    try {
      opened = new ParquetFile(storage, earlier.file);
    } catch (IOException | RuntimeException e) {
      throw unreadable(earlier.file, e);
    }
    Footer now = Footer.of(earlier.file, opened.metadata, Long.MAX_VALUE);
    if (!now.schemaDigest.equals(earlier.schemaDigest)
        || !Arrays.equals(now.groupRows, earlier.groupRows)
        || !Arrays.equals(now.groupBytes, earlier.groupBytes)) {
      opened.close();
      throw earlier.file.refusal(
          "changed while the job ran. Run it again when nothing writes there.");
    }
    return opened;
  }

  /** The column is one of {@link Footer#floatLists}. */
  public FloatLists lists(int group, String column) throws IOException {
    listStream = listStream == null ? open() : listStream;
    ColumnDescriptor leaf = leavesOf(column).get(0);
    return new FloatLists(
        new ParquetPages(listStream, chunk(group, leaf), codecs, true),
        leaf,
        schema().getMaxDefinitionLevel(column),
        rowsIn(group));
  }

  public List<ColumnDescriptor> leavesOf(String column) {
    return new MessageType("column", schema().getType(column)).getColumns();
  }

  /** The levels and values of any leaf, one at a time. */
  public ColumnReader values(int group, ColumnDescriptor leaf) throws IOException {
    otherStream = otherStream == null ? open() : otherStream;
    return new ColumnReaderImpl(
        leaf,
        new ParquetPages(otherStream, chunk(group, leaf), codecs, false),
        new PrimitiveConverter() {},
        null);
  }

  /** The rows of one column, whatever its type. */
  RecordReader<Group> records(int group, String column) throws IOException {
    otherStream = otherStream == null ? open() : otherStream;
    MessageType alone = new MessageType("column", schema().getType(column));
    PageReadStore pages =
        new PageReadStore() {
          @Override
          public PageReader getPageReader(ColumnDescriptor leaf) {
            return new ParquetPages(otherStream, chunk(group, leaf), codecs, false);
          }

          @Override
          public long getRowCount() {
            return rowsIn(group);
          }
        };
    return new ColumnIOFactory()
        .getColumnIO(alone)
        .getRecordReader(pages, new GroupRecordConverter(alone));
  }

  public long valueCount(int group, ColumnDescriptor leaf) {
    return chunk(group, leaf).getValueCount();
  }

  private ColumnChunkMetaData chunk(int group, ColumnDescriptor leaf) {
    ColumnPath path = ColumnPath.get(leaf.getPath());
    return metadata.getBlocks().get(group).getColumns().stream()
        .filter(chunk -> chunk.getPath().equals(path))
        .findFirst()
        .orElseThrow();
  }

  private FSDataInputStream open() throws IOException {
    return storage.fileSystem(file.path()).open(file.path());
  }

  @Override
  public void close() {
    codecs.release();
    IOUtils.closeStreams(listStream, otherStream);
  }
}
