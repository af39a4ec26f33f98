package lowdim.internal.io.parquet;

import java.util.List;
import java.util.Set;
import lowdim.internal.Phrases;
import lowdim.internal.io.scan.Request;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.Type;

/** Parquet times in nanoseconds, which pandas writes and Spark reads only as whole numbers. */
public final class NanosecondColumns {
  public static final String SETTING = "spark.sql.legacy.parquet.nanosAsLong";

  private NanosecondColumns() {}

  /**
   * Makes Spark's setting for such columns, if the file has any.
   *
   * @param found gets their names
   */
  public static void allow(Request request, Footer file, Set<String> found) {
    List<String> names = file.withNanoseconds;
    if (names.isEmpty()) {
      return;
    }
    request.notice(
        "Spark has no times in nanoseconds, so these are read as nanoseconds since 1970: %s.",
        Phrases.list(names));
    found.addAll(names);
    request.spark().conf().set(SETTING, true);
  }

  public static boolean isNanoseconds(Type field) {
    return field.getLogicalTypeAnnotation() instanceof TimestampLogicalTypeAnnotation time
        && time.getUnit() == LogicalTypeAnnotation.TimeUnit.NANOS;
  }
}
