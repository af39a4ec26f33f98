package lowdim.internal.ml.columns;

import java.lang.reflect.Array;
import java.util.AbstractList;
import java.util.List;
import lowdim.internal.core.compute.VectorOps;

/**
 * The forms in which a list reaches lowdim: a {@code float[]} or {@code double[]}, a Scala sequence
 * in which Spark has boxed each element, or a Java list.
 */
public final class ArrayCells {
  private ArrayCells() {}

  public static boolean isList(Object cell) {
    return cell instanceof float[]
        || cell instanceof double[]
        || cell instanceof scala.collection.Seq
        || cell instanceof List;
  }

  /** A view of any of these. */
  public static List<?> elements(Object list) {
    return list instanceof List<?> java
        ? java
        : new AbstractList<>() {
          @Override
          public Object get(int j) {
            return list instanceof scala.collection.Seq<?> boxed
                ? boxed.apply(j)
                : Array.get(list, j);
          }

          @Override
          public int size() {
            return list instanceof scala.collection.Seq<?> boxed
                ? boxed.length()
                : Array.getLength(list);
          }
        };
  }

  /** Null unless the cell is a list of that many finite floats. */
  public static float[] finiteFloats(Object cell, int width) {
    float[] values = cell instanceof float[] floats ? floats : unboxed(cell);
    return values != null && values.length == width && VectorOps.active().allFinite(values)
        ? values
        : null;
  }

  private static float[] unboxed(Object cell) {
    if (!(cell instanceof scala.collection.IndexedSeq<?> array)
        || array.isEmpty()
        || !(array.apply(0) instanceof Float)) {
      return null;
    }
    float[] values = new float[array.length()];
    for (int j = 0; j < values.length; j++) {
      values[j] = array.apply(j) instanceof Float value ? value : Float.NaN;
    }
    return values;
  }
}
