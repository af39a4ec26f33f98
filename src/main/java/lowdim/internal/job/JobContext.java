package lowdim.internal.job;

import org.apache.spark.sql.SparkSession;

/** What a job needs of whoever runs it. */
public interface JobContext {
  /** The session, which starts on first use. */
  SparkSession spark();

  Console console();

  /** Says something that only {@code --verbose} shows. */
  void detail(String text);

  /** Names the work that follows, for the progress lines and Spark's UI. */
  void step(String description);
}
