package lowdim.cli;

import java.net.URI;
import lowdim.internal.job.Console;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.LogEvent;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.AbstractAppender;
import org.apache.logging.log4j.core.config.LoggerConfig;
import org.apache.logging.log4j.core.config.Property;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;

/** Keeps Spark's log off the terminal, and shows the stages' warnings as the job's own. */
final class Logs {
  private static final String SETTINGS = "/lowdim/conf/log4j2.properties";

  private Logs() {}

  static void configure(Console console, boolean verbose) {
    // On a cluster's own driver nobody watches a terminal, and the log is all there is.
    if (Session.inClusterDeployMode()) {
      return;
    }
    // After spark-submit, Spark's first log line would put its own settings back. So that comes
    // first.
    var unused = new SparkConf(false).initializeLogIfNecessary(false, true);
    LoggerContext context =
        LoggerContext.getContext(SparkContext.class.getClassLoader(), false, null);
    context.setConfigLocation(URI.create(Logs.class.getResource(SETTINGS).toString()));
    if (!verbose) {
      Warnings warnings = new Warnings(console);
      warnings.start();
      LoggerConfig own = new LoggerConfig("lowdim", Level.WARN, false);
      own.addAppender(warnings, null, null);
      context.getConfiguration().addLogger("lowdim", own);
      context.getConfiguration().getRootLogger().setLevel(Level.OFF);
      context.updateLoggers();
    }
  }

  private static final class Warnings extends AbstractAppender {
    private final Console console;

    Warnings(Console console) {
      super("lowdim-warnings", null, null, true, Property.EMPTY_ARRAY);
      this.console = console;
    }

    @Override
    public void append(LogEvent event) {
      console.warn(event.getMessage().getFormattedMessage());
    }
  }
}
