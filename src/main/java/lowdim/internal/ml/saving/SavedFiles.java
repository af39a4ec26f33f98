package lowdim.internal.ml.saving;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;

/**
 * The folder of a saved stage, read through Hadoop alone, so that a task can read it too.
 *
 * @param path as the user gave it
 */
public record SavedFiles(Configuration configuration, Path folder, String path, JsonNode metadata) {
  public static SavedFiles open(SparkSession spark, String path) {
    StageWriter.Folder folder = new StageWriter.Folder(spark, path);
    return open(folder.configuration(), folder.location(SavedFormat.DATA).getParent(), path);
  }

  public static SavedFiles open(Configuration configuration, Path folder, String path) {
    try (InputStream in = openMetadata(configuration, folder)) {
      JsonNode metadata = SavedFormat.JSON.readTree(in);
      if (!metadata.has("class")) {
        throw StageReader.damaged(path, "its metadata names no class", null);
      }
      return new SavedFiles(configuration, folder, path, metadata);
    } catch (FileNotFoundException e) {
      throw new BadInputException(
          path
              + " holds no saved lowdim stage: it has no metadata/part-00000. Give the folder that"
              + " the stage was saved to. Load a whole pipeline with PipelineModel.load.",
          e);
    } catch (IOException e) {
      throw StageReader.damaged(path, "its metadata cannot be read", e);
    }
  }

  /** Spark 4 adds a suffix to the file's name for its own stages. */
  private static InputStream openMetadata(Configuration configuration, Path folder)
      throws IOException {
    Path file = new Path(folder, SavedFormat.METADATA);
    FileSystem system = FileSystems.of(file, configuration);
    FileStatus[] found =
        system.listStatus(file.getParent(), child -> child.getName().startsWith(file.getName()));
    return system.open(found.length == 0 ? file : found[0].getPath());
  }

  public String className() {
    return metadata.path("class").asText();
  }

  /** The value that was set, or else the default. */
  public JsonNode param(String name) {
    JsonNode set = metadata.path("paramMap");
    return (set.has(name) ? set : metadata.path("defaultParamMap")).path(name);
  }

  /** The stages of a saved pipeline, in their order. */
  public List<SavedFiles> stages() {
    JsonNode uids = param("stageUids");
    String format = "stages/%0" + Integer.toString(uids.size()).length() + "d_%s";
    return IntStream.range(0, uids.size())
        .mapToObj(i -> Phrases.format(format, i, uids.get(i).asText()))
        .map(name -> open(configuration, new Path(folder, name), path + "/" + name))
        .toList();
  }

  /** That of one of lowdim's stages. It refuses what is damaged or of a newer format. */
  public ModelState state(boolean fitted) {
    int version = metadata.path("formatVersion").asInt();
    if (version > SavedFormat.VERSION) {
      throw BadInputException.of(
          "%s was saved in format %d, and this lowdim reads formats up to %d. Upgrade lowdim.",
          path, version, SavedFormat.VERSION);
    }
    ModelState state = fitted ? data(StateTable::read) : ModelState.EMPTY;
    if (!SavedFormat.checksum(metadata, state).equals(metadata.path("checksum").asText())) {
      throw StageReader.damaged(path, "its content does not match its checksum", null);
    }
    return state;
  }

  /** The weights of each feature, in MLlib's PCAModel. */
  public double[][] principalComponents() {
    return data(StateTable::readComponents);
  }

  private interface DataReader<T> {
    T read(Configuration configuration, Path folder) throws IOException;
  }

  private <T> T data(DataReader<T> reader) {
    try {
      return reader.read(configuration, new Path(folder, SavedFormat.DATA));
    } catch (IOException | RuntimeException e) {
      throw StageReader.damaged(path, "its data folder cannot be read", e);
    }
  }
}
