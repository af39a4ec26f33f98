package lowdim.internal.io.spark;

import java.io.Serializable;
import java.util.List;
import java.util.function.IntFunction;
import lowdim.internal.columns.ArrayCells;
import lowdim.internal.compute.Precision;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.text.NumberStyle;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/**
 * Turns a cell of a Spark source into a finite vector of the right width.
 *
 * @param columns the one column of vectors, or the name of each number in the cell
 * @param label the column that must hold a label, or null
 */
public record VectorCheck(List<String> columns, boolean wholeVectors, int width, String label)
    implements Serializable {
  /** The number of values in a vector or an array. */
  static int size(Object cell) {
    if (cell instanceof List<?> list) {
      return list.size();
    }
    return cell instanceof Vector vector
        ? vector.size()
        : ((scala.collection.Seq<?>) cell).length();
  }

  /** The cell is an ML vector, or a list of Java or Scala. */
  public Vector vector(Object cell, Object labelValue) throws BadValue {
    if (label != null) {
      Roles.requireLabel(label, labelValue);
    }
    if (cell == null) {
      throw new BadValue(BadValue.column(columns.get(0)) + " is null");
    }
    if (size(cell) != width) {
      throw BadValue.wrongWidth(BadValue.column(columns.get(0)), size(cell), width);
    }
    float[] floats = ArrayCells.finiteFloats(cell, width);
    if (floats != null) {
      return Vectors.dense(Precision.DOUBLE.of(floats));
    }
    if (!(cell instanceof Vector vector)) {
      return cell instanceof List
          ? unboxed(((List<?>) cell)::get)
          : unboxed(((scala.collection.Seq<?>) cell)::apply);
    }
    double[] values = vector instanceof SparseVector sparse ? sparse.values() : vector.toArray();
    for (int j = 0; j < values.length; j++) {
      if (!Double.isFinite(values[j])) {
        throw notFinite(vector instanceof SparseVector sparse ? sparse.indices()[j] : j, values[j]);
      }
    }
    return vector;
  }

  private Vector unboxed(IntFunction<?> elements) throws BadValue {
    double[] values = new double[width];

    for (int j = 0; j < width; j++) {
      Object element = elements.apply(j);
      if (element instanceof Number number) {
        values[j] = number.doubleValue();
      } else {
        values[j] =
            element == null ? Double.NaN : NumberStyle.LIKELY_POINT.parse(element.toString());
      }
      if (!Double.isFinite(values[j])) {
        throw notFinite(j, element);
      }
    }
    return Vectors.dense(values);
  }

  private BadValue notFinite(int index, Object value) {
    String place =
        wholeVectors
            ? "value " + (index + 1) + " of " + BadValue.column(columns.get(0))
            : BadValue.column(columns.get(index));
    return BadValue.notANumber(place, String.valueOf(value), "");
  }
}
