package lowdim.internal.io.table;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.io.FilenameUtils;
import org.apache.hadoop.fs.Path;

/**
 * The log of a streaming query's file sink. It has a file for each batch, with a version and then a
 * line of JSON for each part. Now and then one that ends in .compact repeats all before it.
 */
final class SinkLog {
  static final String FOLDER = "_spark_metadata";

  private static final Pattern BATCH = Pattern.compile("(\\d{1,18})(\\.compact)?");
  private static final ObjectMapper JSON = new ObjectMapper();

  private SinkLog() {}

  /** The committed parts by their names, which are unique, and hold if the sink was copied. */
  static Set<String> fileNames(Request request, Path sink) throws IOException {
    Path log = Storage.suffixed(sink, "/" + FOLDER);
    TreeMap<Long, String> batches = new TreeMap<>();
    for (String name : request.storage().namesIn(log)) {
      Matcher batch = BATCH.matcher(name);
      if (batch.matches()) {
        batches.put(Long.valueOf(batch.group(1)), name);
      }
    }
    Set<String> names = new HashSet<>();
    for (long batch = batches.isEmpty() ? -1 : batches.lastKey(); batch >= 0; batch--) {
      if (!batches.containsKey(batch)) {
        throw damaged(request, log, "batch " + batch + " is missing");
      }
      read(request, new Path(log, batches.get(batch)), names);
      if (batches.get(batch).endsWith(".compact")) {
        break;
      }
    }
    return names;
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

  private static void read(Request request, Path batch, Set<String> names) throws IOException {
    try (BufferedReader lines =
        new BufferedReader(
            new InputStreamReader(
                request.storage().fileSystem(batch).open(batch), StandardCharsets.UTF_8))) {
      if (!"v1".equals(lines.readLine())) {
        throw damaged(request, batch, "it is not of version 1");
      }
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        JsonNode entry = JSON.readTree(line);
        if (!entry.path("action").asText("add").equals("add") || !entry.path("path").isTextual()) {
          throw damaged(request, batch, "a line adds no file");
        }
        names.add(FilenameUtils.getName(entry.path("path").asText()));
      }
    } catch (JsonProcessingException e) {
      throw damaged(request, batch, "a line is not JSON");
    }
  }

  private static BadInputException damaged(Request request, Path log, String how) {
    return request.refusal(
        "the streaming log %s cannot be obeyed: %s. Restore it, or copy the right parts to a folder without it.",
        Storage.shown(log), how);
  }
}
