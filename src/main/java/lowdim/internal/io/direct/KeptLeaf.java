package lowdim.internal.io.direct;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.TimeUnit;
import lowdim.internal.io.parquet.ParquetFile;
import lowdim.internal.io.scan.BadValue;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;

/**
 * Copies one primitive (leaf) Parquet column of a kept column row by row, as its repetition levels,
 * definition levels and physical values.
 */
final class KeptLeaf {
  private static final int JULIAN_DAY_OF_1970 = 2_440_588;
  private final ColumnDescriptor leaf;
  private final ColumnReader reader;
  private final long divisor;
  private long valuesLeft;
  private long rowsLeft;

  /** Values of 64 bits are divided by the divisor. */
  KeptLeaf(ParquetFile file, int group, ColumnDescriptor leaf, long divisor) throws IOException {
    this.divisor = divisor;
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
      case INT64 -> writer.write(reader.getLong() / divisor, repetition, definition);
      case INT96 -> writer.write(microseconds(reader.getBinary()), repetition, definition);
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

  static boolean isInt96(Type field) {
    return field.isPrimitive()
        && field.asPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.INT96;
  }

  /** Since 1970, from the nanoseconds of a day and its Julian number. */
  private static long microseconds(Binary int96) {
    ByteBuffer bytes = int96.toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    long ofDay = bytes.getLong() / 1000;
    return ofDay + TimeUnit.DAYS.toMicros((long) bytes.getInt() - JULIAN_DAY_OF_1970);
  }
}
