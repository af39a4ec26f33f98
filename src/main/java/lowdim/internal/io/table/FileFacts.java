package lowdim.internal.io.table;

import java.io.Serializable;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.io.parquet.Footer;
import lowdim.internal.io.parquet.PagedVectors;
import lowdim.internal.io.scan.Request;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * Builds Spark columns whose value depends only on the file that a row comes from: the number of
 * rows in earlier files, and the values in its folder names.
 */
final class FileFacts {
  private final Broadcast<Map<String, Facts>> byPath;

  private static final class Facts implements Serializable {
    private static final long serialVersionUID = 1L;

    final Footer part;
    final long rowsBefore;

    Facts(Footer part, long rowsBefore) {
      this.part = part;
      this.rowsBefore = rowsBefore;
    }
  }

  /**
   * Finds the facts for Spark's spelling of a file. Rows come file by file, so it keeps the last.
   */
  private static final class Lookup implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Broadcast<Map<String, Facts>> byPath;
    private transient Map.Entry<String, Facts> last;

    Lookup(Broadcast<Map<String, Facts>> byPath) {
      this.byPath = byPath;
    }

    Facts of(String file) {
      Map.Entry<String, Facts> known = last;
      if (known == null || !known.getKey().equals(file)) {
        known = Map.entry(file, byPath.value().get(URI.create(file).getPath()));
        last = known;
      }
      return known.getValue();
    }
  }

  FileFacts(Request request, List<Footer> parts) {
    Map<String, Facts> facts = new HashMap<>();
    long before = 0;
    for (Footer part : parts) {
      facts.put(part.file.path().toUri().getPath(), new Facts(part, before));
      before += part.rows;
    }
    byPath = JavaSparkContext.fromSparkContext(request.spark().sparkContext()).broadcast(facts);
  }

  /** The rows in the files before this one. */
  Column rowsBefore(Column file) {
    Lookup lookup = new Lookup(byPath);
    UDF1<String, Long> before = path -> lookup.of(path).rowsBefore;
    return functions.udf(before, DataTypes.LongType).apply(file);
  }

  /** As text. */
  Column folderValue(Column file, String name) {
    Lookup lookup = new Lookup(byPath);
    UDF1<String, String> value = path -> lookup.of(path).part.file.folderValues().get(name);
    return functions.udf(value, DataTypes.StringType).apply(file);
  }

  PagedVectors.Footers footers() {
    Lookup lookup = new Lookup(byPath);
    return path -> lookup.of(path).part;
  }
}
