package lowdim.internal.io.direct;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.bytes.BytesUtils;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.PageWriter;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;

/**
 * Writes arrays of one length as Parquet's plain version 1 data pages. Their repetition and
 * definition levels follow from that length, so the values are copied in bulk and nothing is
 * encoded one by one.
 */
final class VectorPages {
  private static final int PAGE_BYTES = 1 << 20;

  private final ColumnDescriptor leaf;
  private final int width;
  private final ByteBuffer values;
  private int rows;
  private double least = Double.POSITIVE_INFINITY;
  private double most = Double.NEGATIVE_INFINITY;

  VectorPages(ColumnDescriptor leaf, int width) {
    this.leaf = leaf;
    this.width = width;
    int rowBytes = width * (isSingle() ? Float.BYTES : Double.BYTES);
    values =
        ByteBuffer.allocate(rowBytes * Math.max(1, PAGE_BYTES / rowBytes))
            .order(ByteOrder.LITTLE_ENDIAN);
  }

  /** The output is a finite {@code float[]} or {@code double[]}, as the leaf has it. */
  void add(Object output, PageWriter pages) throws IOException {
    if (output instanceof float[] floats) {
      values.asFloatBuffer().put(floats);
      values.position(values.position() + Float.BYTES * width);
      for (float value : floats) {
        widenRange(value);
      }
    } else {
      values.asDoubleBuffer().put((double[]) output);
      values.position(values.position() + Double.BYTES * width);
      for (double value : (double[]) output) {
        widenRange(value);
      }
    }
    rows++;
    if (!values.hasRemaining()) {
      flush(pages);
    }
  }

  private void widenRange(double value) {
    if (value < least) {
      least = value;
    }
    if (value > most) {
      most = value;
    }
  }

  void flush(PageWriter pages) throws IOException {
    if (rows == 0) {
      return;
    }
    ByteArrayOutputStream repetitions = new ByteArrayOutputStream();
    for (int r = 0; r < rows; r++) {
      addRun(repetitions, 0, 1);
      addRun(repetitions, 1, width - 1);
    }
    ByteArrayOutputStream definitions = new ByteArrayOutputStream();
    addRun(definitions, leaf.getMaxDefinitionLevel(), rows * width);
    BytesInput page =
        BytesInput.concat(
            BytesInput.fromInt(repetitions.size()),
            BytesInput.from(repetitions),
            BytesInput.fromInt(definitions.size()),
            BytesInput.from(definitions),
            BytesInput.from(values.array(), 0, values.position()));
    pages.writePage(
        page, rows * width, rows, statistics(), Encoding.RLE, Encoding.RLE, Encoding.PLAIN);
    values.clear();
    rows = 0;
    least = Double.POSITIVE_INFINITY;
    most = Double.NEGATIVE_INFINITY;
  }

  private static void addRun(ByteArrayOutputStream levels, int level, int length)
      throws IOException {
    if (length > 0) {
      BytesUtils.writeUnsignedVarInt(length << 1, levels);
      levels.write(level);
    }
  }

  private Statistics<?> statistics() {
    Statistics<?> range = Statistics.createStats(leaf.getPrimitiveType());
    for (double end : new double[] {least, most}) {
      if (isSingle()) {
        range.updateStats((float) end);
      } else {
        range.updateStats(end);
      }
    }
    return range;
  }

  private boolean isSingle() {
    return leaf.getPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.FLOAT;
  }
}
