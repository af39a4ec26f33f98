package lowdim.internal.core.linalg;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import lowdim.internal.core.compute.VectorOps;

/** A point as bytes for a shuffle, without loss. Values that came as floats travel as floats. */
public final class PackedPoint {
  private static final int SPARSE = 1;
  private static final int FLOATS = 2;
  private static final int HEADER = 2 * Integer.BYTES;

  private PackedPoint() {}

  public static byte[] pack(Point row) {
    double[] values = row.values();
    float[] floats = new float[values.length];
    VectorOps.active().narrow(values, floats);
    boolean fits = true;
    for (int p = 0; p < values.length && fits; p++) {
      fits = floats[p] == values[p];
    }
    int form = (row.isDense() ? 0 : SPARSE) | (fits ? FLOATS : 0);
    byte[] packed = new byte[HEADER + Math.multiplyExact(values.length, entryBytes(form))];
    ByteBuffer bytes = buffer(packed).putInt(form).putInt(row.size());
    for (int p = 0; !row.isDense() && p < values.length; p++) {
      bytes.putInt(row.index(p));
    }
    if (fits) {
      bytes.asFloatBuffer().put(floats);
    } else {
      bytes.asDoubleBuffer().put(values);
    }
    return packed;
  }

  public static Point unpack(byte[] packed) {
    ByteBuffer bytes = buffer(packed);
    int form = bytes.getInt();
    int size = bytes.getInt();
    double[] values = new double[bytes.remaining() / entryBytes(form)];
    int[] indices = new int[(form & SPARSE) == 0 ? 0 : values.length];
    Arrays.setAll(indices, p -> bytes.getInt());
    if ((form & FLOATS) == 0) {
      bytes.asDoubleBuffer().get(values);
    } else {
      float[] floats = new float[values.length];
      bytes.asFloatBuffer().get(floats);
      VectorOps.active().widen(floats, values);
    }
    return (form & SPARSE) == 0 ? Point.dense(values) : Point.sparse(size, indices, values);
  }

  private static int entryBytes(int form) {
    return ((form & FLOATS) == 0 ? Double.BYTES : Float.BYTES)
        + ((form & SPARSE) == 0 ? 0 : Integer.BYTES);
  }

  private static ByteBuffer buffer(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
