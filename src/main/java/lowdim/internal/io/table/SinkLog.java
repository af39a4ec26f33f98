package lowdim.internal.io.table;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.io.FilenameUtils;
import org.apache.hadoop.fs.Path;

/** The log of a streaming query's file sink, which Spark reads. */
final class SinkLog {
  static final String FOLDER = "_spark_metadata";

  private SinkLog() {}

  /** The committed parts by their names, which are unique, and hold if the sink was copied. */
  static Set<String> fileNames(Request request, Path sink) {
    try {
      return Arrays.stream(
              request.spark().read().text(FileSystems.literal(sink.toString())).inputFiles())
          .map(FilenameUtils::getName)
          .collect(Collectors.toSet());
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw request.refusal(
          "the streaming log of %s cannot be obeyed (%s). Restore it, or copy the right parts to a folder without it.",
          Storage.shown(sink), Phrases.reason(e));
    }
  }

  static void requireAll(Request request, Set<String> committed, List<DataFile> files) {
    Set<String> missing = new TreeSet<>(committed);
    files.forEach(file -> missing.remove(file.path().getName()));
    if (!missing.isEmpty()) {
      throw request.refusal(
          "its log %s lists %s that it lacks, such as %s. Restore them, or copy the other parts to a folder without the log.",
          FOLDER, Phrases.count(missing.size(), "file"), missing.iterator().next());
    }
  }
}
