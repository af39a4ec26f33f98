package lowdim.internal.ml.saving;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.function.BiConsumer;
import java.util.function.Function;
import lowdim.internal.BadInputException;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.SparkSession;

/** Loads what {@link StageWriter} saved, and refuses what is damaged or of a newer format. */
public final class StageReader<T extends Params> extends MLReader<T> {
  /** A saved stage, less its Params. */
  public record Saved(String uid, ModelState state, StageWriter.Folder folder) {}

  private final Class<T> type;
  private final Function<Saved, T> restore;

  private final BiConsumer<T, ModelState> finish;

  public StageReader(Class<T> type, Function<Saved, T> restore) {
    this(type, restore, (stage, state) -> {});
  }

  /** The last gets the stage once it has its Params. */
  public StageReader(Class<T> type, Function<Saved, T> restore, BiConsumer<T, ModelState> finish) {
    this.finish = finish;
    this.type = type;
    this.restore = restore;
  }

  /** Loads a stage of any class, lowdim's or not, through that class's static {@code read()}. */
  public static <S> S loadAny(SparkSession spark, String path, Class<S> kind) {
    String name = className(spark, path);
    MLReader<?> reader;
    try {
      Class<?> type = Class.forName(name, false, StageReader.class.getClassLoader());
      if (!kind.isAssignableFrom(type)) {
        throw BadInputException.of(
            "%s holds a %s, which is no %s. Give the folder of a fitted model.",
            path, name, kind.getSimpleName());
      }
      reader = (MLReader<?>) type.getMethod("read").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new BadInputException(
          path + " holds a " + name + ", which is unknown here. Upgrade lowdim, or add its jar.",
          e);
    }
    // MLlib's own readers take the path for a pattern.
    boolean asItIs = reader instanceof StageReader || ServerCache.isInUse();
    return kind.cast(reader.session(spark).load(asItIs ? path : FileSystems.literal(path)));
  }

  @Override
  public T load(String path) {
    SavedFiles files = SavedFiles.open(sparkSession(), path);
    JsonNode metadata = files.metadata();
    String savedClass = files.className();
    if (!savedClass.equals(type.getName())) {
      throw BadInputException.of(
          "%s holds a %s, not a %s. Load it with that class.", path, savedClass, type.getName());
    }
    ModelState state = files.state(Model.class.isAssignableFrom(type));
    T stage =
        restore.apply(
            new Saved(
                metadata.path("uid").asText(),
                state,
                new StageWriter.Folder(sparkSession(), path)));
    decode(metadata.path("defaultParamMap"), stage, path, stage::setDefault);
    decode(metadata.path("paramMap"), stage, path, stage::set);
    finish.accept(stage, state);
    return stage;
  }

  private void decode(
      JsonNode values, Params stage, String path, BiConsumer<Param<Object>, Object> set) {
    values
        .fieldNames()
        .forEachRemaining(
            name -> {
              if (!stage.hasParam(name)) {
                throw BadInputException.of(
                    "%s has the Param %s, which this lowdim does not know. Upgrade lowdim.",
                    path, name);
              }
              Param<Object> param = stage.getParam(name);
              JsonNode value = values.get(name);
              String folder = new Path(path, SavedFormat.paramFolder(name)).toString();
              set.accept(
                  param,
                  value.has(SavedFormat.STAGE_CLASS)
                      ? loadAny(sparkSession(), folder, Params.class)
                      : param.jsonDecode(value.toString()));
            });
  }

  /** The class of the stage that a folder holds. */
  public static String className(SparkSession spark, String path) {
    return SavedFiles.open(spark, path).className();
  }

  /** A model that the user may not read is not called damaged. */
  public static BadInputException damaged(String path, String how, Exception cause) {
    if (cause instanceof IOException failure && FileSystems.isDenial(failure)) {
      return FileSystems.unreachable(path, failure);
    }
    return new BadInputException(
        "The model in "
            + path
            + " is damaged: "
            + how
            + ". Restore it from a copy, or fit it again.",
        cause);
  }
}
