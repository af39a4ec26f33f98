package lowdim.internal.ml.columns;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.*;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.StructField;

/**
 * Lists of floats or doubles as bytes, which mapPartitions hands over whole where it would box each
 * element of a list. The bytes are the number of elements, their values, and a bit for each null.
 */
public enum PackedLists {
  FLOATS(Float.BYTES),
  DOUBLES(Double.BYTES);

  /** It keeps doubles aligned. */
  private static final int HEADER = 8;

  private final int bytesEach;

  PackedLists(int bytesEach) {
    this.bytesEach = bytesEach;
  }

  /** Null for a type that gains nothing from this in the session of the rows. */
  public static PackedLists of(Dataset<?> rows, DataType type) {
    if (!ArrayUdf.isFloatList(type) || !ArrayUdf.unboxes(rows.sparkSession())) {
      return null;
    }
    return ((ArrayType) type).elementType() instanceof FloatType ? FLOATS : DOUBLES;
  }

  public Column pack(Dataset<?> rows, Column lists) {
    UDF1<Object, byte[]> pack = this::bytes;
    return ArrayUdf.of(pack, DataTypes.BinaryType).apply(rows, lists);
  }

  Column unpack(Dataset<?> rows, Column bytes, StructField field) {
    UDF1<byte[], Object> unpack = this::list;
    return ArrayUdf.of(unpack, field.dataType()).nullable(field.nullable()).apply(rows, bytes);
  }

  /** Null gives null. */
  byte[] bytes(Object list) {
    if (list == null) {
      return null;
    }
    List<?> elements = ArrayCells.elements(list);
    int size = elements.size();
    boolean boxed = !list.getClass().isArray();
    ByteBuffer packed =
        ByteBuffer.allocate(HEADER + size * bytesEach + (boxed ? size / 8 + 1 : 0))
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(size);
    if (list instanceof float[] floats) {
      packed.asFloatBuffer().put(floats);
    } else if (list instanceof double[] doubles) {
      packed.asDoubleBuffer().put(doubles);
    } else {
      BitSet nulls = new BitSet();
      for (int j = 0; j < size; j++) {
        nulls.set(j, elements.get(j) == null);
        if (elements.get(j) instanceof Float value) {
          packed.putFloat(HEADER + j * bytesEach, value);
        } else if (elements.get(j) instanceof Double value) {
          packed.putDouble(HEADER + j * bytesEach, value);
        }
      }
      packed.put(HEADER + size * bytesEach, nulls.toByteArray());
    }
    return packed.array();
  }

  /** An array of primitives, or a Java list if there are nulls in it. */
  public Object list(byte[] bytes) {
    if (bytes == null) {
      return null;
    }
    ByteBuffer packed = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int size = (int) packed.getLong();
    Object values = this == FLOATS ? new float[size] : new double[size];
    if (values instanceof float[] floats) {
      packed.asFloatBuffer().get(floats);
    } else {
      packed.asDoubleBuffer().get((double[]) values);
    }
    BitSet nulls = BitSet.valueOf(packed.position(HEADER + size * bytesEach));
    return nulls.isEmpty()
        ? values
        : IntStream.range(0, size)
            .mapToObj(j -> nulls.get(j) ? null : ArrayCells.elements(values).get(j))
            .toList();
  }
}
