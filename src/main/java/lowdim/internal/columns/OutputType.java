package lowdim.internal.columns;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.linalg.Point;
import lowdim.internal.maps.RowMap;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** The column types that a projection can write. */
public enum OutputType {
  VECTOR("vector"),
  DOUBLES("array<double>"),
  FLOATS("array<float>");

  private final String label;

  OutputType(String label) {
    this.label = label;
  }

  public static List<String> labels() {
    return Arrays.stream(values()).map(type -> type.label).toList();
  }

  public static OutputType of(String label) {
    return values()[labels().indexOf(label)];
  }

  public DataType sqlType() {
    return switch (this) {
      case VECTOR -> Columns.VECTOR;
      case DOUBLES -> DataTypes.createArrayType(DataTypes.DoubleType, false);
      case FLOATS -> DataTypes.createArrayType(DataTypes.FloatType, false);
    };
  }

  /** The images of the points as cells of this type; null where an image overflowed. */
  public Object[] cells(RowMap map, Point[] points) {
    VectorOps ops = VectorOps.active();
    Object[] cells = new Object[points.length];
    if (this == FLOATS) {
      float[][] images = map.applySingle(ops, points);
      Arrays.setAll(cells, r -> allFinite(images[r]) ? images[r] : null);
      return cells;
    }
    double[][] images = map.apply(ops, points);
    for (int r = 0; r < cells.length; r++) {
      if (ops.allFinite(images[r])) {
        cells[r] = this == VECTOR ? new DenseVector(images[r]) : images[r];
      }
    }
    return cells;
  }

  private static boolean allFinite(float[] values) {
    for (float value : values) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    return true;
  }
}
