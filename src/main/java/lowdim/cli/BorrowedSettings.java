package lowdim.cli;

import java.util.HashMap;
import java.util.Map;
import org.apache.spark.sql.RuntimeConfig;
import scala.Option;

/**
 * Applies the job's settings for reading and writing files to a Spark session, and restores the
 * session's own settings on close.
 */
final class BorrowedSettings implements AutoCloseable {
  private static final String FOR_FILES =
      "spark\\.sql\\.(parquet|orc|inMemoryColumnarStorage|legacy\\.parquet|sources)\\..*";

  private final RuntimeConfig settings;

  /** What the session had. A null stands for Spark's default. */
  private final Map<String, String> before = new HashMap<>();

  BorrowedSettings(RuntimeConfig settings, Map<String, String> defaults) {
    this.settings = settings;

    defaults.forEach(
        (name, value) -> {
          if (name.matches(FOR_FILES)
              && settings.isModifiable(name)
              && yields(remember(name), value)) {
            settings.set(name, value);
          }
        });
  }

  /** The session's own value stays, unless it is a larger batch, which may not fit wide rows. */
  private static boolean yields(String own, String jobs) {
    return own == null
        || (jobs.matches("\\d+") && Long.parseLong(own.strip()) > Long.parseLong(jobs));
  }

  private String remember(String name) {
    Option<String> own = settings.getAll().get(name);
    before.put(name, own.isDefined() ? own.get() : null);
    return before.get(name);
  }

  @Override
  public void close() {
    before.forEach(
        (name, value) -> {
          if (value == null) {
            settings.unset(name);
          } else {
            settings.set(name, value);
          }
        });
  }
}
