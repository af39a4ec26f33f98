package lowdim.internal.io.table;

import java.io.Serializable;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** Columns whose value follows from the file that a row lies in. */
final class FileFacts {
  private final Broadcast<Map<String, Facts>> byPath;

  private static final class Facts implements Serializable {
    private static final long serialVersionUID = 1L;

    final DataFile file;
    final long rowsBefore;

    Facts(DataFile file, long rowsBefore) {
      this.file = file;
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

  /**
   * @param rows the number in each file
   */
  FileFacts(Request request, List<DataFile> files, long[] rows) {
    Map<String, Facts> facts = new HashMap<>();
    long before = 0;
    for (int i = 0; i < rows.length; before += rows[i++]) {
      facts.put(files.get(i).path().toUri().getPath(), new Facts(files.get(i), before));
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
    UDF1<String, String> value = path -> lookup.of(path).file.folderValues().get(name);
    return functions.udf(value, DataTypes.StringType).apply(file);
  }
}
