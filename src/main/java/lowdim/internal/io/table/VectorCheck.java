package lowdim.internal.io.table;

import java.io.Serializable;
import java.util.List;
import java.util.Set;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.RowReservoir;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.VectorText;
import lowdim.internal.ml.columns.ArrayCells;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;

/**
 * Validates the features of one row of a Spark source, and converts them to a finite vector of the
 * right width.
 *
 * @param columns the name of the vector column, or the names of the numeric feature columns
 * @param inLists whether the vectors are nested in a list, so that null may also mean that the list
 *     has several items
 * @param wholeColumns the positions of the features that were longs or decimals before they were
 *     cast to doubles
 * @param label the column that must hold a label, or null
 */
public record VectorCheck(
    List<String> columns,
    boolean wholeVectors,
    boolean inLists,
    int width,
    Set<Integer> wholeColumns,
    String label)
    implements Serializable {
  /** The number of values in a cell. */
  static int size(Object cell) {

    if (cell instanceof Row parts) {
      return part(parts, "indices") != null && part(parts, "size") instanceof Number size
          ? size.intValue()
          : part(parts, "values") == null ? 0 : size(part(parts, "values"));
    }
    if (cell instanceof byte[] code) {
      return code.length;
    }
    return cell instanceof Vector vector ? vector.size() : ArrayCells.elements(cell).size();
  }

  /** Whether the row has the width, and is finite. */
  public boolean accepts(Point row) {
    return row.size() == width && VectorOps.active().allFinite(row.values());
  }

  /** Adds an array of primitives if it is a valid row, and says whether it is. */
  public boolean addTo(RowBlock block, Object list, RowReservoir seen) {
    float[] floats = ArrayCells.finiteFloats(list, width);
    if (floats != null) {
      block.add(floats);
      seen.offer(() -> Vectors.dense(Precision.DOUBLE.of(floats)));
      return true;
    }
    if (list instanceof double[] doubles && accepts(Point.dense(doubles))) {
      block.add(Point.dense(doubles));
      seen.offer(() -> Vectors.dense(doubles.clone()));
      return true;
    }
    return false;
  }

  /** Why {@link #addTo} did not add the list at that place. */
  public RuntimeException refusal(Object list, String place) {
    try {
      var unused = vector(list, null);
      return new IllegalStateException("The two checks disagree on " + place);
    } catch (BadValue fault) {
      return fault.at(place);
    }
  }

  /** As {@link #vector}, with the place in the refusal. The row may be null. */
  Vector vectorAt(Object cell, Object labelValue, String file, Long row) {
    try {
      return vector(cell, labelValue);
    } catch (BadValue fault) {
      throw fault.at(SparkTable.shown(file) + (row == null ? "" : ", row " + row));
    }
  }

  /** Refuses a cell that is no {@link #vector}, or a code of another length. */
  void require(Object cell, Object labelValue) throws BadValue {
    if (!(cell instanceof byte[] code && code.length == width)) {
      var unused = vector(cell, labelValue);
    }
  }

  /** The cell is an ML vector or its struct, any list of {@link ArrayCells}, or text. */
  public Vector vector(Object cell, Object labelValue) throws BadValue {
    if (label != null) {
      Roles.requireLabel(label, labelValue);
    }
    if (cell == null) {
      throw new BadValue(
          BadValue.column(columns.get(0))
              + (inLists ? " is null, or has several vectors" : " is null"),
          inLists ? FieldPath.PICK_ONE : "");
    }
    if (cell instanceof String text) {
      return VectorText.parse(BadValue.column(columns.get(0)), text, width);
    }
    if (cell instanceof Row parts) {
      return part(parts, "indices") == null
          ? vector(part(parts, "values"), labelValue)
          : VectorText.sparse(
              BadValue.column(columns.get(0)),
              size(parts),
              numbers(part(parts, "indices")),
              numbers(part(parts, "values")),
              width);
    }
    if (size(cell) != width) {
      throw BadValue.wrongWidth(BadValue.column(columns.get(0)), size(cell), width);
    }

    float[] floats = ArrayCells.finiteFloats(cell, width);
    if (floats != null) {
      return Vectors.dense(Precision.DOUBLE.of(floats));
    }
    if (cell instanceof double[] doubles
        && wholeColumns.isEmpty()
        && VectorOps.active().allFinite(doubles)) {
      return Vectors.dense(doubles);
    }
    if (!(cell instanceof Vector vector)) {
      return Vectors.dense(numbers(cell));
    }
    double[] values = vector instanceof SparseVector sparse ? sparse.values() : vector.toArray();
    for (int j = 0; j < values.length; j++) {
      if (!Double.isFinite(values[j])) {
        throw notFinite(vector instanceof SparseVector sparse ? sparse.indices()[j] : j, values[j]);
      }
    }
    return vector;
  }

  /** pandas saves an ML vector as a plain struct. */
  private static Object part(Row vector, String name) {
    return vector.schema().getFieldIndex(name).isDefined() ? vector.getAs(name) : null;
  }

  private double[] numbers(Object list) throws BadValue {
    List<?> elements = list == null ? List.of() : ArrayCells.elements(list);
    double[] values = new double[elements.size()];
    for (int j = 0; j < values.length; j++) {
      Object element = elements.get(j);
      if (element instanceof Number number) {
        values[j] = number.doubleValue();
      } else {
        values[j] =
            element == null ? Double.NaN : NumberStyle.LIKELY_POINT.feature(element.toString());
      }
      if (!Double.isFinite(values[j])) {
        throw notFinite(j, element);
      }
      if (Math.abs(values[j]) >= WholeNumbers.LIMIT
          && (wholeColumns.contains(j)
              || (element instanceof Number number && WholeNumbers.isRounded(number)))) {
        throw BadValue.rounded(
            place(j),
            element.toString(),
            wholeVectors ? "" : "leave the column out with --features or --keep");
      }
    }
    return values;
  }

  private BadValue notFinite(int index, Object value) {
    return BadValue.notANumber(place(index), String.valueOf(value), "");
  }

  private String place(int index) {
    return wholeVectors
        ? "value " + (index + 1) + " of " + BadValue.column(columns.get(0))
        : BadValue.column(columns.get(index));
  }
}
