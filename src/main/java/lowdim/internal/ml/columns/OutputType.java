package lowdim.internal.ml.columns;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.RowBlock;
import lowdim.internal.core.maps.RowMap;
import lowdim.internal.ml.udf.ArrayUdf;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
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

  /** The value of the Param {@code outputType}. */
  public String label() {
    return label;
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

  /** The outputs of the rows, each a {@code float[]} or {@code double[]}, or null on overflow. */
  public Object[] project(RowMap map, RowBlock rows) {
    VectorOps ops = VectorOps.active();
    Object[] projected = new Object[rows.size()];
    if (this == FLOATS) {
      float[][] all = map.applySingle(ops, rows);
      Arrays.setAll(projected, r -> ops.allFinite(all[r]) ? all[r] : null);
    } else {
      double[][] all = map.apply(ops, rows);
      Arrays.setAll(projected, r -> ops.allFinite(all[r]) ? all[r] : null);
    }
    return projected;
  }

  /** The same as cells of this type. */
  public Object[] cells(RowMap map, RowBlock rows) {
    Object[] cells = project(map, rows);
    for (int r = 0; this == VECTOR && r < cells.length; r++) {
      cells[r] = cells[r] == null ? null : new DenseVector((double[]) cells[r]);
    }
    return cells;
  }

  /** Gives a column of ML vectors this type. */
  public Dataset<Row> convert(Dataset<Row> rows, String name) {
    if (this == VECTOR) {
      return rows;
    }
    UDF1<Vector, Object> array =
        vector -> {
          if (this == DOUBLES) {
            return vector.toArray();
          }
          float[] floats = Precision.SINGLE.of(vector.toArray());
          if (!VectorOps.active().allFinite(floats)) {
            throw BadInputException.of(
                "A row of the column '%s' has values too large for floats. Write doubles instead.",
                name);
          }
          return floats;
        };
    return rows.withColumn(name, ArrayUdf.of(array, sqlType()).apply(rows, Columns.named(name)))
        .withMetadata(name, rows.schema().apply(name).metadata());
  }
}
