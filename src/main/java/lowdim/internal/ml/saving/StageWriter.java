package lowdim.internal.ml.saving;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;
import lowdim.internal.BadInputException;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Recovery;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import scala.Option;

/** Saves any stage in MLlib's layout, so that a Pipeline can hold it. */
public final class StageWriter extends MLWriter {
  /** What a model has beyond its Params. */
  public record Fitted(ModelState state, Consumer<Folder> saveParts) {}

  /**
   * The folder of a saved stage.
   *
   * @param home where the folder will be in the end, if {@code path} is a draft
   */
  public record Folder(SparkSession spark, String path, String home) {
    Folder(SparkSession spark, String path) {
      this(spark, path, path);
    }

    public String child(String name) {
      return new Path(path, name).toString();
    }

    /** With its scheme, so that every reader and writer takes it for the same place. */
    public Path location(String name) {
      return qualified(new Path(path, name));
    }

    /** The {@link #location} once the folder is in its place. */
    public Path finalLocation(String name) {
      return qualified(new Path(home, name));
    }

    /** Whether the folder is one in which a Connect server keeps a model for itself. */
    public boolean isServerCache() {
      return ServerCache.isInUse();
    }

    /** Whether the folder is on the driver's own disk, out of the executors' reach. */
    public boolean isOnDriverAlone() {
      return ServerCache.isInUse() && !spark.sparkContext().isLocal();
    }

    public Configuration configuration() {
      return spark.sessionState().newHadoopConf();
    }

    /** Saves another stage as a part of this one. */
    public void save(String name, MLWritable part) {
      MLWriter writer = part.write().session(spark);
      try {
        if (writer instanceof StageWriter own) {
          own.write(new Folder(spark, child(name), new Path(home, name).toString()));
        } else {
          writer.save(child(name));
        }
      } catch (IOException e) {
        throw FileSystems.unwritable(home, e);
      }
    }

    private Path qualified(Path given) {
      try {
        Configuration configuration = configuration();
        return (ServerCache.isInUse()
                ? FileSystem.getLocal(configuration)
                : FileSystems.of(given, configuration))
            .makeQualified(given);
      } catch (IOException e) {
        throw FileSystems.unreachable(path, e);
      }
    }
  }

  private final Params stage;
  private final Fitted fitted;

  /** {@code fitted} is null for a stage that has only Params. */
  public StageWriter(Params stage, Fitted fitted) {
    this.stage = stage;
    this.fitted = fitted;
  }

  /** MLlib's own deletes the old model first, though the new one may need it, or fail to save. */
  @Override
  public void save(String path) throws IOException {
    Folder folder = new Folder(sparkSession(), path);
    Path target = folder.qualified(new Path(path));
    FileSystem system = FileSystems.of(target, folder.configuration());
    if (!ServerCache.isInUse()) {
      new Recovery(Storage.of(sparkSession())).repair(target);
    }
    if (!shouldOverwrite() || ServerCache.isInUse() || !system.exists(target)) {
      super.save(path);
      return;
    }
    try (Replacement replacement = new Replacement()) {
      write(new Folder(sparkSession(), replacement.draft(system, target).toString(), path));
      replacement.commit();
    }
  }

  @Override
  public void saveImpl(String path) {
    try {
      write(new Folder(sparkSession(), path));
    } catch (IOException e) {
      throw FileSystems.unwritable(path, e);
    }
  }

  private void write(Folder folder) throws IOException {
    if (fitted != null) {
      StateTable.write(folder.configuration(), fitted.state, folder.location(SavedFormat.DATA));
      fitted.saveParts.accept(folder);
    }
    for (Param<?> param : stage.params()) {
      if (stage.isDefined(param) && stage.getOrDefault(param) instanceof Params nested) {
        if (!(nested instanceof MLWritable writable)) {
          throw BadInputException.of(
              "The Param %s holds a %s, which cannot be saved. Make that class MLWritable.",
              param.name(), nested.getClass().getName());
        }
        folder.save(SavedFormat.paramFolder(param.name()), writable);
      }
    }
    // The metadata comes last, so that a save that was cut short cannot be loaded.
    Path file = folder.location(SavedFormat.METADATA);
    byte[] line = (metadata() + "\n").getBytes(StandardCharsets.UTF_8);
    try (OutputStream out = FileSystems.of(file, folder.configuration()).create(file)) {
      out.write(line);
    }
  }

  private ObjectNode metadata() throws IOException {
    ObjectNode metadata =
        SavedFormat.JSON
            .createObjectNode()
            .put("class", stage.getClass().getName())
            .put("timestamp", System.currentTimeMillis())
            .put("sparkVersion", sparkSession().version())
            .put("uid", stage.uid())
            .put("formatVersion", SavedFormat.VERSION);
    ObjectNode values = metadata.putObject("paramMap");
    ObjectNode defaults = metadata.putObject("defaultParamMap");
    for (Param<?> any : stage.params()) {
      Param<Object> param = stage.getParam(any.name());
      put(values, param, stage.get(param));
      put(defaults, param, stage.getDefault(param));
    }
    return metadata.put(
        "checksum",
        SavedFormat.checksum(metadata, fitted == null ? ModelState.EMPTY : fitted.state));
  }

  private static void put(ObjectNode map, Param<Object> param, Option<Object> value)
      throws IOException {
    if (value.isDefined() && value.get() instanceof Params nested) {
      map.putObject(param.name()).put(SavedFormat.STAGE_CLASS, nested.getClass().getName());
    } else if (value.isDefined()) {
      map.set(param.name(), SavedFormat.JSON.readTree(param.jsonEncode(value.get())));
    }
  }
}
