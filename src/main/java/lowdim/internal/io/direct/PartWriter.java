package lowdim.internal.io.direct;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.columns.OutputType;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnWriteStore;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.column.page.PageWriter;
import org.apache.parquet.hadoop.CodecFactory;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.util.HadoopStreams;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Types;

/** Writes one Parquet file of kept columns and projected rows, laid out as Spark lays them out. */
final class PartWriter implements AutoCloseable {
  /** A row group is held until it is whole, here and by whoever reads it. */
  private static final long GROUP_BYTES = 32 << 20;

  private static final int PAGE_BYTES = 1 << 20;
  private static final ParquetProperties PROPERTIES =
      ParquetProperties.builder().withMinRowCountForPageSizeCheck(1).build();

  /** The fields of an ML vector that come before its values. */
  private static final List<Type> VECTOR_HEAD =
      List.of(
          Types.required(PrimitiveTypeName.INT32)
              .as(LogicalTypeAnnotation.intType(8, true))
              .named("type"),
          Types.optional(PrimitiveTypeName.INT32).named("size"),
          Types.optionalList().requiredElement(PrimitiveTypeName.INT32).named("indices"));

  private final MessageType schema;

  /** All but the values of the projected rows. */
  private final MessageType byValue;

  private final boolean vectors;

  /** Null for codes, like the pages. A code is one value, which parquet-java writes fast enough. */
  private final ColumnDescriptor vectorLeaf;

  private final VectorPages vectorPages;
  private final CodecFactory codecs;
  private final CompressionCodecName codec;
  private final FSDataOutputStream out;
  private final ParquetFileWriter file;

  private ColumnChunkPageWriteStore pages;
  private PageWriter vectorWriter;
  private ColumnWriteStore columns;
  private ColumnWriter[] writers;
  private long rows;

  PartWriter(
      Storage storage, Path path, List<Type> kept, Results results, CompressionCodecName codec)
      throws IOException {
    this.codec = codec;
    if (results instanceof Results.Projected projection) {
      vectors = projection.type() == OutputType.VECTOR;
      Type list =
          Types.optionalList()
              .requiredElement(
                  projection.type() == OutputType.FLOATS
                      ? PrimitiveTypeName.FLOAT
                      : PrimitiveTypeName.DOUBLE)
              .named(vectors ? "values" : Columns.PROJECTED);
      schema = message(kept, vectors ? vector(list) : list);
      byValue = vectors ? message(kept, vector()) : message(kept);
      vectorLeaf = schema.getColumns().get(byValue.getColumns().size());
      vectorPages = new VectorPages(vectorLeaf, results.width());
    } else {
      vectors = false;
      schema = message(kept, Types.optional(PrimitiveTypeName.BINARY).named(Columns.PROJECTED));
      byValue = schema;
      vectorLeaf = null;
      vectorPages = null;
    }
    codecs = new CodecFactory(storage.configuration(), PAGE_BYTES);
    out = storage.fileSystem(path).create(path, false);
    file =
        new ParquetFileWriter(
            new OpenFile(out),
            schema,
            ParquetFileWriter.Mode.CREATE,
            GROUP_BYTES,
            0,
            PROPERTIES.getColumnIndexTruncateLength(),
            PROPERTIES.getStatisticsTruncateLength(),
            true);
    file.start();
    startGroup();
  }

  private static MessageType message(List<Type> kept, Type... more) {
    return Types.buildMessage()
        .addFields(kept.toArray(Type[]::new))
        .addFields(more)
        .named("spark_schema");
  }

  private static Type vector(Type... values) {
    return Types.optionalGroup()
        .addFields(VECTOR_HEAD.toArray(Type[]::new))
        .addFields(values)
        .named(Columns.PROJECTED);
  }

  /** For that leaf of the kept columns, in the present row. */
  ColumnWriter kept(int leaf) {
    return writers[leaf];
  }

  /** Ends a row whose kept columns are written. */
  void endRow(Object output) throws IOException {
    if (vectors) {
      // A dense vector has the type 1, and neither a size nor indices.
      writers[writers.length - 3].write(1, 0, 1);
      writers[writers.length - 2].writeNull(0, 1);
      writers[writers.length - 1].writeNull(0, 1);
    }
    if (vectorPages == null) {
      writers[writers.length - 1].write(Binary.fromConstantByteArray((byte[]) output), 0, 1);
    } else {
      vectorPages.add(output, vectorWriter);
    }
    columns.endRecord();
    rows++;
    if ((vectorPages == null ? 0 : vectorWriter.getMemSize()) + columns.getBufferedSize()
        > GROUP_BYTES) {
      endGroup();
      startGroup();
    }
  }

  /** Only after this is the file whole. */
  void finish(Map<String, String> notes) throws IOException {
    endGroup();
    file.end(notes);
  }

  @SuppressWarnings("deprecation") // The only constructor that Spark 3.5's parquet-java has.
  private void startGroup() {
    pages =
        new ColumnChunkPageWriteStore(
            codecs.getCompressor(codec),
            schema,
            PROPERTIES.getAllocator(),
            PROPERTIES.getColumnIndexTruncateLength());
    vectorWriter = vectorPages == null ? null : pages.getPageWriter(vectorLeaf);
    columns = PROPERTIES.newColumnWriteStore(byValue, pages);
    writers =
        byValue.getColumns().stream().map(columns::getColumnWriter).toArray(ColumnWriter[]::new);
    rows = 0;
  }

  private void endGroup() throws IOException {
    if (rows > 0) {
      if (vectorPages != null) {
        vectorPages.flush(vectorWriter);
      }
      file.startBlock(rows);
      columns.flush();
      pages.flushToFileWriter(file);
      file.endBlock();
    }
  }

  @Override
  public void close() {
    codecs.release();
    IOUtils.closeStream(out);
  }

  /** parquet-java would choose the file system itself, and locally leave a .crc file. */
  private record OpenFile(FSDataOutputStream out) implements OutputFile {
    @Override
    public PositionOutputStream create(long blockSize) {
      return HadoopStreams.wrap(out);
    }

    @Override
    public PositionOutputStream createOrOverwrite(long blockSize) {
      return create(blockSize);
    }

    @Override
    public boolean supportsBlockSize() {
      return false;
    }

    @Override
    public long defaultBlockSize() {
      return 0;
    }
  }
}
