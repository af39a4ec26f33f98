package lowdim.internal.io.output;

import java.util.List;
import java.util.Map;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Sets up Spark's writers so that other programs read the values and types that the rows have. */
final class SparkWriters {
  /** Spark's JSON would leave out null fields, and cut times to milliseconds. */
  static final Map<String, String> JSON_OPTIONS =
      Map.of(
          "ignoreNullFields", "false",
          "timestampFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
          "timestampNTZFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSSSS");

  private SparkWriters() {}

  static DataFrameWriter<Row> of(Dataset<Row> rows, String format, List<String> partitionBy) {
    DataFrameWriter<Row> writer =
        rows.write().format(format).options(format.equals("json") ? JSON_OPTIONS : Map.of());
    // A session may be set to overwrite only the partitions that get rows.
    return partitionBy.isEmpty()
        ? writer
        : writer
            .partitionBy(partitionBy.toArray(String[]::new))
            .option("partitionOverwriteMode", "static");
  }
}
