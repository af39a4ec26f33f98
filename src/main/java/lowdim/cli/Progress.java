package lowdim.cli;

import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import lowdim.internal.job.Console;
import org.apache.spark.SparkStageInfo;
import org.apache.spark.api.java.JavaSparkContext;

/** Says every few seconds what a long step is doing. Short steps print nothing. */
final class Progress implements AutoCloseable {
  private static final int SECONDS_BETWEEN_LINES = 10;

  private final JavaSparkContext context;
  private final Console console;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          task -> {
            Thread thread = new Thread(task, "lowdim-progress");
            thread.setDaemon(true);
            return thread;
          });
  private ScheduledFuture<?> lines;

  Progress(JavaSparkContext context, Console console) {
    this.context = context;
    this.console = console;
    step("Working");
  }

  void step(String description) {
    if (lines != null) {
      lines.cancel(false);
    }
    long start = System.nanoTime();
    lines =
        timer.scheduleWithFixedDelay(
            () -> show(description, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start)),
            SECONDS_BETWEEN_LINES,
            SECONDS_BETWEEN_LINES,
            TimeUnit.SECONDS);
  }

  private void show(String description, long seconds) {
    int done = 0;
    int all = 0;
    for (int id : context.statusTracker().getActiveStageIds()) {
      SparkStageInfo stage = context.statusTracker().getStageInfo(id);
      if (stage != null) {
        done += stage.numCompletedTasks();
        all += stage.numTasks();
      }
    }
    String tasks = all == 0 ? "" : ", " + done + " of " + all + " tasks done";
    console.progress("  " + description + ": " + seconds + " s" + tasks);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
