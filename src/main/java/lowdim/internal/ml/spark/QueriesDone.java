package lowdim.internal.ml.spark;

import java.util.HashMap;
import java.util.Map;
import org.apache.spark.scheduler.AccumulableInfo;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorMetricsUpdate;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;

/**
 * Counts the queries that a search has answered so far, for the progress lines. It reads the
 * accumulator {@link Phase#QUERIES} from the executors' heartbeats, since an accumulator's own
 * value includes only finished tasks.
 */
final class QueriesDone extends SparkListener {
  /** By stage, and then by task. */
  private final Map<Integer, Map<Long, Long>> counts = new HashMap<>();

  @Override
  public void onExecutorMetricsUpdate(SparkListenerExecutorMetricsUpdate heartbeat) {
    for (var tasks = heartbeat.accumUpdates().iterator(); tasks.hasNext(); ) {
      var task = tasks.next();
      note((Integer) task._2(), (Long) task._1(), task._4().iterator());
    }
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd end) {
    note(end.stageId(), end.taskInfo().taskId(), end.taskInfo().accumulables().iterator());
  }

  @Override
  public synchronized void onStageCompleted(SparkListenerStageCompleted end) {
    counts.remove(end.stageInfo().stageId());
  }

  private synchronized void note(
      int stage, long task, scala.collection.Iterator<AccumulableInfo> counters) {
    while (counters.hasNext()) {
      AccumulableInfo counter = counters.next();
      if (counter.name().contains(Phase.QUERIES) && counter.update().isDefined()) {
        counts
            .computeIfAbsent(stage, first -> new HashMap<>())
            .put(task, (Long) counter.update().get());
      }
    }
  }

  synchronized long in(int stage) {
    return counts.getOrDefault(stage, Map.of()).values().stream().mapToLong(Long::longValue).sum();
  }
}
