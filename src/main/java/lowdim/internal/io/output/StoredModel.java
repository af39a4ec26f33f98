package lowdim.internal.io.output;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;

/**
 * The model that is saved with an output of codes, since the codes cannot be read without it. It
 * lies inside a folder that is replaced as a whole, and beside a file, a Delta folder or a table,
 * under a name that ends in {@code lowdim_model}. It is deleted when that output is replaced by one
 * without a model.
 */
public final class StoredModel {
  /** Writes a saved model to a folder that does not exist yet. */
  public interface Content {
    void writeTo(Path folder) throws IOException;
  }

  /** Spark, PyArrow and Hive pass over a name that starts like this. */
  private static final String INSIDE = "_lowdim_model";

  private static final String BESIDE = ".lowdim_model";

  private final Footprint job;

  /** A location, or table:NAME. */
  private final String output;

  private final WriteOptions options;
  private final boolean inside;

  /** Null unless the output is to have a model. */
  private Content content;

  StoredModel(Footprint job, String output, WriteOptions options, boolean inside) {
    this.job = job;
    this.output = output;
    this.options = options;
    this.inside = inside;
  }

  /** Refuses, before any work, a place that is taken. */
  void check() {
    Optional<ModelTable> table = table();
    if (table.isPresent()) {
      table.get().check(job, options);
    } else if (!inside) {
      var unused = beside();
    }
  }

  /** Call it before the output is written. */
  public void set(Content model) {
    content = model;
  }

  /** The content of the output's folder, with the model if it belongs there. */
  Destination.Content addedTo(Destination.Content parts) {
    return draft -> {
      parts.writeTo(draft);
      if (inside && content != null) {
        content.writeTo(new Path(draft.path, INSIDE));
      }
    };
  }

  /** After the output's own draft: writes the model beside it, or removes an earlier output's. */
  void settle(Replacement replacement) {
    Optional<ModelTable> table = table();
    try {
      if (table.isPresent()) {
        table.get().settle(job, options, replacement, content);
      } else if (content != null && !inside) {
        beside().write(replacement, draft -> content.writeTo(draft.path));
      } else if (options.overwrite()) {
        Path stale = new Path(output + BESIDE);
        FileSystem system = job.storage().fileSystem(stale);
        if (job.storage().isFolder(stale)
            && Marks.checkFolder(system, stale).isEmpty()
            && !job.overlaps(stale)) {
          replacement.remove(system, stale);
        }
      }
    } catch (IOException e) {
      throw FileSystems.unwritable(toString(), e);
    }
  }

  private Optional<ModelTable> table() {
    return ModelTable.of(job.spark(), output);
  }

  private Destination beside() {
    return new Destination(job, output + BESIDE, options.overwrite());
  }

  @Override
  public String toString() {
    return table()
        .map(table -> "the table " + table.name())
        .orElseGet(() -> FileSystems.shown(output + (inside ? "/" + INSIDE : BESIDE)));
  }

  /** Whether a path or a table has a model with it. */
  public static boolean isWith(SparkSession spark, String output) {
    return ModelTable.of(spark, output)
        .map(ModelTable::exists)
        .orElseGet(() -> folder(spark, output).isPresent());
  }

  /** Hands a reader the folder of the model with an output, or else the path itself. */
  public static <T> T read(SparkSession spark, String given, Function<String, T> reader) {
    Optional<ModelTable> table = ModelTable.of(spark, given);
    if (table.isPresent()) {
      return table.get().read(reader);
    }
    // Only with its scheme does a name with a colon stay a name.
    String itself = given.contains(":") ? Storage.of(spark).qualified(given).toString() : given;
    return reader.apply(folder(spark, given).orElse(itself));
  }

  private static Optional<String> folder(SparkSession spark, String output) {
    Storage storage = Storage.of(spark);
    Path path = storage.resolved(storage.qualified(output));
    try {
      Path folder =
          storage.isFolder(path) && !storage.isFolder(new Path(path, "_delta_log"))
              ? new Path(path, INSIDE)
              : Storage.suffixed(path, BESIDE);
      return storage.isFolder(folder) ? Optional.of(folder.toString()) : Optional.empty();
    } catch (IOException e) {
      if (FileSystems.isDenial(e)) {
        // A user may be allowed to read a file, and nothing beside it.
        return Optional.empty();
      }
      throw FileSystems.unreachable(output, e);
    }
  }
}
