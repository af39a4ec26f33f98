package lowdim.internal.io.parquet;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import lowdim.internal.core.compute.Half;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;

/**
 * Decodes the values in the pages of a column of 16, 32 or 64-bit floats. An array here is a {@code
 * double[]} for the last, and else a {@code float[]}.
 */
final class FloatValues {
  /** The values of one page, in order. */
  interface Page {
    void read(Object array, int at, int count);
  }

  private final ColumnDescriptor leaf;
  private final PrimitiveTypeName type;
  private final Object dictionary;

  /** The dictionary is null if the column has none. */
  FloatValues(ColumnDescriptor leaf, DictionaryPage entries) throws IOException {
    this.leaf = leaf;
    type = leaf.getPrimitiveType().getPrimitiveTypeName();
    if (entries != null && entries.getDictionarySize() > entries.getUncompressedSize()) {
      throw new IOException("a dictionary has fewer values than it claims");
    }
    dictionary = allocate(entries == null ? 0 : entries.getDictionarySize());
    if (entries != null) {
      plain(ParquetPages.buffer(entries.getBytes()))
          .read(dictionary, 0, entries.getDictionarySize());
    }
  }

  Object allocate(int length) {
    return type == PrimitiveTypeName.DOUBLE ? new double[length] : new float[length];
  }

  /** {@code levels} is the number of values with the nulls. */
  Page page(Encoding encoding, ByteBuffer bytes, int levels) throws IOException {
    if (encoding == Encoding.PLAIN || !bytes.hasRemaining()) {
      return plain(bytes);
    }
    if (encoding.usesDictionary()) {
      int width = bytes.get();
      return lookUp(new Runs(bytes, width));
    }
    ValuesReader reader = encoding.getValuesReader(leaf, ValuesType.VALUES);
    reader.initFromPage(levels, ByteBufferInputStream.wrap(bytes.slice()));
    return (array, at, count) -> {
      for (int j = at; j < at + count; j++) {
        switch (type) {
          case DOUBLE -> ((double[]) array)[j] = reader.readDouble();
          case FLOAT -> ((float[]) array)[j] = reader.readFloat();
          default ->
              ((float[]) array)[j] =
                  Half.toFloat(little(reader.readBytes().toByteBuffer()).getShort());
        }
      }
    };
  }

  private Page plain(ByteBuffer bytes) {
    if (type == PrimitiveTypeName.DOUBLE) {
      DoubleBuffer doubles = little(bytes).asDoubleBuffer();
      return (array, at, count) -> doubles.get((double[]) array, at, count);
    }
    if (type == PrimitiveTypeName.FLOAT) {
      FloatBuffer floats = little(bytes).asFloatBuffer();
      return (array, at, count) -> floats.get((float[]) array, at, count);
    }
    ByteBuffer halves = little(bytes);
    return (array, at, count) -> {
      float[] floats = (float[]) array;
      for (int j = at; j < at + count; j++) {
        floats[j] = Half.toFloat(halves.getShort());
      }
    };
  }

  private Page lookUp(Runs ids) {
    if (dictionary instanceof double[] entries) {
      return (array, at, count) -> {
        double[] doubles = (double[]) array;
        for (int j = at; j < at + count; j++) {
          doubles[j] = entries[ids.next()];
        }
      };
    }
    float[] entries = (float[]) dictionary;
    return (array, at, count) -> {
      float[] floats = (float[]) array;
      for (int j = at; j < at + count; j++) {
        floats[j] = entries[ids.next()];
      }
    };
  }

  private static ByteBuffer little(ByteBuffer bytes) {
    return bytes.slice().order(ByteOrder.LITTLE_ENDIAN);
  }
}
