package lowdim.internal.io.parquet;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import lowdim.internal.Phrases;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.io.IOUtils;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.hadoop.util.HadoopCodecs;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.util.TaskCompletionListener;

/**
 * Gives the vector in a row of a Parquet file, from a list of floats or doubles, and holds one page
 * at a time. Spark holds a whole row group, and PyArrow puts a million rows in one.
 *
 * <p>Each task has a copy of its own, which is quick as long as the rows come in order.
 */
public final class PagedVectors implements UDF2<String, Long, Vector> {
  private static final long serialVersionUID = 1L;

  private final Storage storage;
  private final String column;
  private transient Cursor cursor;

  public PagedVectors(Storage storage, String column) {
    this.storage = storage;
    this.column = column;
  }

  /** Of a leaf in a column to which Spark gives an array of numbers. */
  static boolean reads(ColumnDescriptor leaf) {
    PrimitiveTypeName type = leaf.getPrimitiveType().getPrimitiveTypeName();
    return leaf.getMaxRepetitionLevel() == 1
        && leaf.getPath().length > 1
        && (type == PrimitiveTypeName.FLOAT || type == PrimitiveTypeName.DOUBLE);
  }

  /**
   * @param file as a URI
   * @param row from 1
   * @return null for a null list. A null in it becomes NaN
   */
  @Override
  public Vector call(String file, Long row) {
    try {
      if (cursor == null) {
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> close());
      }
      if (cursor == null || !cursor.file.equals(file)) {
        close();
        cursor = new Cursor(file);
      }
      return cursor.at(row - 1);
    } catch (IOException | RuntimeException e) {
      // The decoders throw all kinds of unchecked exceptions at damaged pages.
      throw DataFile.ofUri(file).unreadable(new IOException(Phrases.reason(e), e));
    }
  }

  private void close() {
    if (cursor != null) {
      cursor.codecs.release();
      IOUtils.closeStream(cursor.in);
      cursor = null;
    }
  }

  private final class Cursor {
    final String file;
    final FSDataInputStream in;
    final CompressionCodecFactory codecs = HadoopCodecs.newFactory(storage.configuration(), 0);
    private final List<BlockMetaData> groups;
    private final ColumnDescriptor leaf;
    private final int leafIndex;
    private final boolean single;

    /** The definition level of an empty list. Below it the list is null. */
    private final int emptyLevel;

    private ColumnReader values;
    private double[] buffer = new double[16];
    private long nextRow;
    private long groupEnd;
    private Vector last;

    Cursor(String file) throws IOException {
      this.file = file;
      DataFile data = DataFile.ofUri(file);
      ParquetMetadata footer = Footer.ofParquet(storage, data);
      MessageType schema = footer.getFileMetaData().getSchema();
      groups = footer.getBlocks();
      leaf =
          schema.getColumns().stream()
              .filter(it -> it.getPath()[0].equals(column))
              .findFirst()
              .orElseThrow();
      leafIndex = schema.getColumns().indexOf(leaf);
      single = leaf.getPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.FLOAT;
      emptyLevel = schema.getMaxDefinitionLevel(column);
      in = storage.fileSystem(data.path()).open(data.path());
    }

    Vector at(long row) throws IOException {
      if (row < nextRow - 1 || row >= groupEnd) {
        openGroupOf(row);
      }
      for (; nextRow <= row; nextRow++) {
        last = next();
      }
      return last;
    }

    private void openGroupOf(long row) throws IOException {
      groupEnd = 0;
      int group = -1;
      while (groupEnd <= row) {
        nextRow = groupEnd;
        groupEnd += groups.get(++group).getRowCount();
      }
      ColumnChunkMetaData chunk = groups.get(group).getColumns().get(leafIndex);
      in.seek(chunk.getStartingPos());
      values =
          new ColumnReaderImpl(
              leaf,
              new ParquetPages(new BufferedInputStream(in), chunk, codecs),
              new PrimitiveConverter() {},
              null);
    }

    private Vector next() {
      boolean isNull = values.getCurrentDefinitionLevel() < emptyLevel;
      int size = 0;
      do {
        int level = values.getCurrentDefinitionLevel();
        if (level > emptyLevel) {
          buffer = size < buffer.length ? buffer : Arrays.copyOf(buffer, 2 * size);
          buffer[size++] =
              level < leaf.getMaxDefinitionLevel()
                  ? Double.NaN
                  : single ? values.getFloat() : values.getDouble();
        }
        values.consume();
      } while (values.getCurrentRepetitionLevel() > 0);
      return isNull ? null : Vectors.dense(Arrays.copyOf(buffer, size));
    }
  }
}
