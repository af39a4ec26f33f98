package lowdim.sql;

import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.function.Function;
import lowdim.internal.ml.saving.SavedFiles;
import lowdim.internal.ml.serving.Chain;
import lowdim.internal.ml.serving.SavedChain;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.Path;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.SparkSession;

/**
 * Finds the model in a folder. A JVM builds each model once, but every task reads its metadata
 * again, so that a model that was saved over another is never taken for the old one.
 */
final class ModelFolders implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * Outside a task, as when Spark's optimizer works out a constant, nothing tells one query from
   * the next but the pause between them. Rows follow each other far faster than this.
   */
  private static final long PAUSE_NANOS = 1_000_000;

  private static final Recent<List<Object>, Chain> BUILT = new Recent<>(32);
  private static final ThreadLocal<Run> RUN = ThreadLocal.withInitial(() -> new Run(null));

  /** The models that one thread has checked for its present task or query. */
  private static final class Run {
    final WeakReference<TaskContext> task;
    final Recent<String, Chain> models = new Recent<>(32);
    long lastUse;

    Run(TaskContext task) {
      this.task = new WeakReference<>(task);
    }

    @SuppressWarnings("ReferenceEquality")
    boolean continuesIn(TaskContext now) {
      return task.get() == now && (now != null || System.nanoTime() - lastUse < PAUSE_NANOS);
    }
  }

  /** Null for the settings of the JVM that runs the function. */
  private final Storage storage;

  ModelFolders(Storage storage) {
    this.storage = storage;
  }

  static ModelFolders of(SparkSession spark) {
    try {
      return new ModelFolders(Storage.of(spark));
    } catch (UnsupportedOperationException clientOfConnect) {
      return new ModelFolders(null);
    }
  }

  <T> T apply(Object argument, Function<Chain, T> work) {
    String path = Arguments.text("model", argument);
    TaskContext task = TaskContext.get();
    if (!RUN.get().continuesIn(task)) {
      RUN.set(new Run(task));
    }
    Run run = RUN.get();
    T result = work.apply(run.models.get(path, () -> load(path)));
    if (task == null) {
      run.lastUse = System.nanoTime();
    }
    return result;
  }

  private Chain load(String path) {
    Storage files = storage == null ? Storage.ofThisJvm() : storage;
    Path folder = files.reachable(files.qualified(path));
    SavedFiles saved = SavedFiles.open(files.configuration(), folder, path);
    return BUILT.get(List.of(folder, saved.metadata()), () -> SavedChain.read(saved));
  }
}
