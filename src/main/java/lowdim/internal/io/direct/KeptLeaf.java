package lowdim.internal.io.direct;

import java.io.IOException;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.io.scan.BadValue;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.io.api.Binary;

/** Copies one leaf of a kept column row by row, as the levels and physical values that it has. */
final class KeptLeaf {
  private final ColumnDescriptor leaf;
  private final ColumnReader reader;
  private long valuesLeft;
  private long rowsLeft;

  KeptLeaf(ParquetFile file, int group, ColumnDescriptor leaf) throws IOException {
    this.leaf = leaf;
    reader = file.values(group, leaf);
    valuesLeft = file.valueCount(group, leaf);
    rowsLeft = file.rowsIn(group);
  }

  /** Without a writer the row is passed over. */
  void copyRow(ColumnWriter writer) throws IOException {
    do {
      int repetition = reader.getCurrentRepetitionLevel();
      int definition = reader.getCurrentDefinitionLevel();
      if (definition < leaf.getMaxDefinitionLevel()) {
        if (writer != null) {
          writer.writeNull(repetition, definition);
        }
      } else if (writer == null) {
        reader.skip();
      } else {
        copyValue(writer, repetition, definition);
      }
      valuesLeft--;
      reader.consume();
    } while (reader.getCurrentRepetitionLevel() > 0);
    if ((--rowsLeft == 0) != (valuesLeft == 0)) {
      throw new IOException(
          "the values of " + BadValue.column(leaf.getPath()[0]) + " do not add up to its rows");
    }
  }

  private void copyValue(ColumnWriter writer, int repetition, int definition) {
    switch (leaf.getPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> writer.write(reader.getBoolean(), repetition, definition);
      case INT32 -> writer.write(reader.getInteger(), repetition, definition);
      case INT64 -> writer.write(reader.getLong(), repetition, definition);
      case FLOAT -> writer.write(reader.getFloat(), repetition, definition);
      case DOUBLE -> writer.write(reader.getDouble(), repetition, definition);
      // Marked as reused, a value that the writer keeps does not keep its whole page alive.
      default ->
          writer.write(
              Binary.fromReusedByteBuffer(reader.getBinary().toByteBuffer()),
              repetition,
              definition);
    }
  }
}
