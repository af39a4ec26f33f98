package lowdim.internal.io.output;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import lowdim.internal.core.export.Npz;
import org.apache.spark.sql.Row;

/** Writes the coordinates, or the bytes of the codes, as one matrix in NumPy's format. */
final class NpyWriter {
  private NpyWriter() {}

  static SingleFile<Row> file(Destination.Draft draft, FlatRows rows) {
    if (rows.codeBytes().isPresent()) {
      int length = rows.codeBytes().getAsInt();
      return new SingleFile<>(
          draft,
          count -> Npz.header("|u1", count, length),
          (row, out) -> out.write(row.<byte[]>getAs(row.size() - 1)));
    }
    int width = rows.width();
    int bytes = rows.isSinglePrecision() ? Float.BYTES : Double.BYTES;
    return new SingleFile<>(
        draft,
        count -> Npz.header("<f" + bytes, count, width),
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
