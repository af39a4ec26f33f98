package lowdim.internal.io.scan;

import java.util.Map;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Carries the lists and objects of a JSON input through a job as JSON text, which is what a CSV
 * output needs. Their type is kept in the column's metadata, so that they can be parsed again for
 * typed outputs.
 */
public final class JsonColumns {
  private static final String TYPE = "lowdim.jsonType";

  private JsonColumns() {}

  /** The column in which values of this field travel. */
  public static StructField carrying(StructField field) {
    return field.dataType() instanceof ArrayType || field.dataType() instanceof StructType
        ? new StructField(
            field.name(),
            DataTypes.StringType,
            true,
            new MetadataBuilder().putString(TYPE, field.dataType().json()).build())
        : field;
  }

  /** The rows with such columns in their own types. */
  public static Dataset<Row> parsed(Dataset<Row> rows) {
    Dataset<Row> typed = rows;
    for (StructField field : rows.schema().fields()) {
      if (field.metadata().contains(TYPE)) {
        DataType type = DataType.fromJson(field.metadata().getString(TYPE));
        typed =
            typed.withColumn(
                field.name(),
                functions.from_json(Columns.named(field.name()), type, Map.of("mode", "FAILFAST")));
      }
    }
    return typed;
  }
}
