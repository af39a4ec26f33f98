package lowdim.internal.evaluation.sweep;

import lowdim.internal.ml.columns.FeatureColumn;
import lowdim.internal.ml.columns.OnInvalid;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;

/**
 * The table that a sweep reads, and the names of its columns. The name is empty for a column that
 * the table lacks.
 *
 * @param compressedCol the rows after a compression that was made beforehand
 * @param valueBytes the bytes that one feature value takes in storage
 * @param commasPartLabels whether a comma in a label separates several labels, as in LIBSVM
 */
public record SweepInput(
    Dataset<?> table,
    String featuresCol,
    String labelCol,
    String groupCol,
    String compressedCol,
    int valueBytes,
    boolean commasPartLabels) {
  /** A table whose types say how it is stored. */
  public static SweepInput of(
      Dataset<?> table,
      String featuresCol,
      String labelCol,
      String groupCol,
      String compressedCol) {
    return new SweepInput(
        table,
        featuresCol,
        labelCol,
        groupCol,
        compressedCol,
        valueBytes(table, featuresCol),
        false);
  }

  public static int valueBytes(Dataset<?> table, String column) {
    return table.schema().apply(column).dataType() instanceof ArrayType array
            && array.elementType().equals(DataTypes.FloatType)
        ? Float.BYTES
        : Double.BYTES;
  }

  int width(String column) {
    return FeatureColumn.of(table, "inputCol", column, OnInvalid.REFUSE).width();
  }
}
