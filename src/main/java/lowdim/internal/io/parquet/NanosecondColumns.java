package lowdim.internal.io.parquet;

import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import lowdim.internal.Phrases;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.scan.Request;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Parquet times in nanoseconds, which pandas writes and Spark reads only as whole numbers. */
public final class NanosecondColumns {
  public static final String SETTING = "spark.sql.legacy.parquet.nanosAsLong";

  private NanosecondColumns() {}

  /**
   * Loads again with Spark's setting for such columns, if they are why loading failed.
   *
   * @param found gets their names
   */
  public static Dataset<Row> tolerating(
      Request request, DataFile first, Callable<Dataset<Row>> loader, Set<String> found)
      throws Exception {
    try {
      return loader.call();
    } catch (AnalysisException e) {
      if (!e.getMessage().contains("TIMESTAMP(NANOS")) {
        throw e;
      }
    }
    allow(request, Footer.ofParquet(request.storage(), first).getFileMetaData().getSchema(), found);
    return loader.call();
  }

  /** Makes the setting for a schema that has such columns. */
  static void allow(Request request, MessageType schema, Set<String> found) {
    List<String> names =
        schema.getFields().stream()
            .filter(NanosecondColumns::isNanoseconds)
            .map(Type::getName)
            .toList();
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
