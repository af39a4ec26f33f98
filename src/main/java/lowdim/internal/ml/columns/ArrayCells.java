package lowdim.internal.ml.columns;

import lowdim.internal.core.compute.VectorOps;

/** Spark's public API hands over an array only with each element boxed. This unboxes it once. */
public final class ArrayCells {
  private ArrayCells() {}

  /** Null unless the cell is an array of that many finite floats. */
  public static float[] finiteFloats(Object cell, int width) {
    if (!(cell instanceof scala.collection.IndexedSeq<?> array)
        || array.length() != width
        || !(array.apply(0) instanceof Float)) {
      return null;
    }
    float[] values = new float[width];
    for (int j = 0; j < width; j++) {
      values[j] = array.apply(j) instanceof Float value ? value : Float.NaN;
    }
    return VectorOps.active().allFinite(values) ? values : null;
  }
}
