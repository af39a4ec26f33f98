package lowdim.internal.io.output;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import lowdim.internal.io.array.NpyHeader;
import org.apache.spark.sql.Row;

/** Writes the coordinates as one matrix in NumPy's format. */
final class NpyWriter {
  private NpyWriter() {}

  static SingleFile<Row> file(Destination.Draft draft, FlatRows rows) {
    int width = rows.width();
    int bytes = rows.isSinglePrecision() ? Float.BYTES : Double.BYTES;
    return new SingleFile<>(
        draft,
        count -> NpyHeader.of(count, width, bytes),
        (row, out) -> {
          ByteBuffer buffer = ByteBuffer.allocate(width * bytes).order(ByteOrder.LITTLE_ENDIAN);
          for (double value : FlatRows.coordinates(row).toArray()) {
            if (bytes == Float.BYTES) {
              buffer.putFloat((float) value);
            } else {
              buffer.putDouble(value);
            }
          }
          out.write(buffer.array());
        });
  }
}
