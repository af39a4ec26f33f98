package lowdim.internal.io.table;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;

/**
 * The marks that Databricks leaves beside plain files. A write begins with {@code _started_ID}, has
 * that id in the names of its parts, and ends with {@code _committed_ID}, which lists the files
 * that it added and removed. Old marks are cleared away, so a part whose write has none counts.
 */
final class DatabricksCommits {
  private static final String STARTED = "_started_";
  private static final String COMMITTED = "_committed_";
  private static final Pattern WRITE = Pattern.compile("-tid-(\\d++)-");
  private static final ObjectMapper JSON = new ObjectMapper();

  private DatabricksCommits() {}

  /** Tells which files of a folder with these names are committed. */
  static Predicate<DataFile> of(Request request, Path folder, Set<String> names)
      throws IOException {
    if (names.stream()
        .noneMatch(name -> name.matches(STARTED + "\\d++") || name.startsWith(COMMITTED))) {
      return file -> true;
    }
    Set<String> added = new HashSet<>();
    Set<String> removed = new HashSet<>();
    for (String name : names) {
      if (name.startsWith(COMMITTED)) {
        JsonNode commit = read(request, Storage.suffixed(folder, "/" + name));
        commit.path("added").forEach(file -> added.add(file.asText()));
        commit.path("removed").forEach(file -> removed.add(file.asText()));
      }
    }
    return file -> {
      String name = file.path().getName();
      if (removed.contains(name) || added.contains(name)) {
        return !removed.contains(name);
      }
      Matcher write = WRITE.matcher(name);
      if (write.find()) {
        return !names.contains(STARTED + write.group(1))
            && !names.contains(COMMITTED + write.group(1));
      }
      if (name.startsWith("part-")) {
        throw undecided(request, "the _committed_ and _started_ marks say nothing of " + file);
      }
      return true;
    };
  }

  private static JsonNode read(Request request, Path mark) throws IOException {
    JsonNode commit;
    try (InputStream content = request.storage().fileSystem(mark).open(mark)) {
      commit = JSON.readTree(content);
    } catch (JsonProcessingException e) {
      commit = JSON.missingNode();
    }
    if (!commit.path("added").isArray() && !commit.path("removed").isArray()) {
      throw undecided(request, Storage.shown(mark) + " lists no files");
    }
    return commit;
  }

  private static BadInputException undecided(Request request, String why) {
    return request.refusal(
        "Databricks wrote it, and which files are committed cannot be told: %s. Read it there as table:NAME of a view, or copy the right parts to a folder of their own.",
        why);
  }
}
