package lowdim.sql;

import java.lang.StackWalker.StackFrame;
import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import org.apache.commons.collections4.map.LRUMap;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.SparkSession;

/**
 * Makes {@code lowdim_project} fail at a row whose length differs from that of the rows before it,
 * since their results would come from different matrices. It compares all the rows that one JVM
 * gets in one Spark stage.
 *
 * <p>One function object serves every call in a query, and two columns may well differ in length.
 * So calls are told apart by their call sites in Spark's generated code.
 */
final class Widths {
  /** Before a query runs, nothing tells it from the next but the pause between them. */
  private static final long PAUSE_NANOS = 1_000_000;

  /** By stage, place and arguments. */
  private static final Map<List<Object>, Integer> IN_STAGES =
      Collections.synchronizedMap(new LRUMap<>(10_000));

  private static final ThreadLocal<Widths> OF_THREAD = new ThreadLocal<>();

  private final WeakReference<TaskContext> task = new WeakReference<>(TaskContext.get());
  private final String execution = TaskContext.get() == null ? execution() : null;
  private final Set<Object> checked = new HashSet<>();
  private final Map<List<Object>, Integer> outsideTasks = new HashMap<>();
  private long lastUse;

  /** Runs a call, whose arguments with and without the length are given as keys. */
  @SuppressWarnings("ReferenceEquality")
  static <T> T checking(
      Object withWidth, Supplier<Object> withoutWidth, int width, Supplier<T> call) {
    TaskContext now = TaskContext.get();
    Widths seen = OF_THREAD.get();
    if (seen == null || seen.task.get() != now || (now == null && seen.isOfAnotherQuery())) {
      seen = new Widths();
      OF_THREAD.set(seen);
    }
    if (seen.checked.add(withWidth)) {
      seen.check(now, withoutWidth.get(), width);
    }
    T result = call.get();
    seen.lastUse = now == null ? System.nanoTime() : 0;
    return result;
  }

  /** The id of the query that this thread of the driver runs, or null. */
  private static String execution() {
    return SparkSession.getActiveSession().isEmpty()
        ? null
        : SparkSession.active().sparkContext().getLocalProperty("spark.sql.execution.id");
  }

  private boolean isOfAnotherQuery() {
    return !Objects.equals(execution, execution())
        || (execution == null && System.nanoTime() - lastUse > PAUSE_NANOS);
  }

  private void check(TaskContext now, Object arguments, int width) {
    List<StackFrame> callers = StackWalker.getInstance().walk(Stream::toList);
    if (callers.stream().anyMatch(frame -> frame.getClassName().contains("ConstantFolding"))) {
      return;
    }
    List<String> place =
        callers.stream()
            .dropWhile(frame -> !frame.getClassName().contains("GeneratedClass"))
            .takeWhile(frame -> frame.getClassName().contains("GeneratedClass"))
            .map(frame -> frame.getClassName() + frame.getMethodName() + frame.getByteCodeIndex())
            .toList();
    Integer first =
        now == null
            ? outsideTasks.putIfAbsent(List.of(arguments), width)
            : IN_STAGES.putIfAbsent(
                List.of(SparkEnv.get().conf().getAppId(), now.stageId(), place, arguments), width);
    if (first != null && first != width) {
      OF_THREAD.remove();
      throw BadInputException.of(
          "Its vectors have %,d and %,d values, so their results could not be compared. Give it rows of one length. If these are two columns, give each its own seed.",
          Math.min(first, width), Math.max(first, width));
    }
  }
}
