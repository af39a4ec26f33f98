package lowdim.internal.ml.columns;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;

class ExecutorSizeTest {
  /** How a standalone worker with 48 cores starts an executor, in a job that sets none. */
  private static final String STANDALONE =
      "org.apache.spark.executor.CoarseGrainedExecutorBackend --driver-url spark://d --executor-id 0 --cores 48 --app-id a";

  @Test
  void theTasksAreThoseThatTheExecutorWasStartedWith() {
    SparkConf conf = new SparkConf(false).setMaster("spark://master:7077");
    assertThat(ExecutorSize.of(STANDALONE, conf).tasks()).isEqualTo(48);
    assertThat(ExecutorSize.of(STANDALONE, conf.set("spark.task.cpus", "4")).tasks()).isEqualTo(12);
    assertThat(
            ExecutorSize.of("Main --cores 9", new SparkConf(false).setMaster("local[37]")).tasks())
        .isEqualTo(37);
  }
}
