package lowdim.internal.ml.columns;

import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * An executor's heap in bytes, and the tasks that share it. Only the executor knows them: without a
 * setting, one of a standalone cluster takes all the cores of its worker.
 */
public record ExecutorSize(long heap, int tasks) {
  /** Every cluster manager starts an executor with its cores among the arguments. */
  private static final Pattern CORES = Pattern.compile("ExecutorBackend .*?-{2}cores (\\d+)");

  private static final Pattern THREADS = Pattern.compile("local(?:\\[ *(\\d+).*)?");

  private static final Map<SparkContext, ExecutorSize> ASKED = new WeakHashMap<>();

  /** Call this in a task. */
  public static ExecutorSize here() {
    return of(System.getProperty("sun.java.command", ""), SparkEnv.get().conf());
  }

  static ExecutorSize of(String command, SparkConf conf) {
    Matcher given = CORES.matcher(command);
    Matcher threads = THREADS.matcher(conf.get("spark.master", ""));
    int cores;
    if (given.find()) {
      cores = Integer.parseInt(given.group(1));
    } else if (threads.matches()) {
      cores = threads.group(1) == null ? 1 : Integer.parseInt(threads.group(1));
    } else {
      cores = conf.getInt("spark.executor.cores", Runtime.getRuntime().availableProcessors());
    }
    return new ExecutorSize(
        Runtime.getRuntime().maxMemory(),
        Math.max(1, (int) (cores / conf.getDouble("spark.task.cpus", 1))));
  }

  /** On the driver. On a cluster, the first call runs one task. */
  public static synchronized ExecutorSize of(SparkContext context) {
    return context.isLocal() ? here() : ASKED.computeIfAbsent(context, ExecutorSize::ask);
  }

  private static ExecutorSize ask(SparkContext context) {
    long[] size =
        JavaSparkContext.fromSparkContext(context)
            .parallelize(List.of(0), 1)
            .map(unused -> new long[] {here().heap, here().tasks})
            .first();
    return new ExecutorSize(size[0], (int) size[1]);
  }

  public long heapOfTask() {
    return heap / tasks;
  }
}
