package lowdim.internal.io.parquet;

import java.util.ArrayList;
import java.util.List;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.Request;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Parquet times in nanoseconds, which pandas writes and Spark reads only as whole numbers. */
public final class NanosecondColumns {

  private static final String WITH_ZONE = "timestamp_micros(%s DIV 1000)";
  private static final String WITHOUT_ZONE =
      "TIMESTAMP_NTZ '1970-01-01 00:00:00' + make_dt_interval(0, 0, 0, CAST(%s DIV 1000 AS DECIMAL(18)) * 0.000001)";

  private NanosecondColumns() {}

  /**
   * Makes times of those columns again, in Spark's microseconds. A column that would lose digits by
   * that stays in whole numbers. It costs a scan of these columns.
   */
  public static Dataset<Row> asTimes(Request request, Dataset<Row> rows, List<Footer> parts) {
    Dataset<Row> result = rows;
    List<String> numbers = new ArrayList<>();
    for (String name :
        parts.stream().flatMap(part -> part.withNanoseconds.stream()).distinct().toList()) {
      Boolean hasZone = parts.get(0).nanosecondTimes.get(name);
      String column = "`" + name.replace("`", "``") + "`";
      if (hasZone != null
          && parts.stream().allMatch(part -> hasZone.equals(part.nanosecondTimes.get(name)))
          && rows.where(column + " % 1000 != 0").isEmpty()) {
        result =
            result.withColumn(
                name, functions.expr(Phrases.format(hasZone ? WITH_ZONE : WITHOUT_ZONE, column)));
      } else {
        numbers.add(name);
      }
    }
    if (!numbers.isEmpty()) {
      request.notice(
          "Spark has no times in nanoseconds, so these are read as nanoseconds since 1970: %s.",
          Phrases.list(numbers));
    }
    return result;
  }

  public static boolean hasZone(Type field) {
    return ((TimestampLogicalTypeAnnotation) field.getLogicalTypeAnnotation()).isAdjustedToUTC();
  }

  public static boolean isNanoseconds(Type field) {
    return field.getLogicalTypeAnnotation() instanceof TimestampLogicalTypeAnnotation time
        && time.getUnit() == LogicalTypeAnnotation.TimeUnit.NANOS;
  }
}
