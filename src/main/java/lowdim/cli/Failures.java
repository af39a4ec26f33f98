package lowdim.cli;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.job.Console;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.util.ShutdownHookManager;
import org.apache.spark.SparkException;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns a failure into one message and an exit code. */
final class Failures {
  /** How Spark, YARN and Kubernetes tell of an executor that ran out of memory. */
  private static final Pattern LOST_TO_MEMORY =
      Pattern.compile(
          "java\\.lang\\.OutOfMemoryError|(?i:exit(ed with)? (code|status):? 52\\b)|exceeding \\w* ?memory limits|OOMKilled");

  private static final Pattern UNREADABLE_FILE =
      Pattern.compile("(?m)Encountered error while reading file (\\S+?)\\.(\\s|$)");

  private Failures() {}

  static BadInputException ofUsage(ParameterException e) {
    String message = e.getMessage().replaceAll("\\.$", "") + ".";
    if (e instanceof UnmatchedArgumentException unmatched
        && !unmatched.getSuggestions().isEmpty()) {
      message += " Did you mean " + unmatched.getSuggestions().get(0) + "?";
    }
    return new BadInputException(
        message + " See '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'.", e);
  }

  static int explain(Throwable failure, Console console, boolean verbose) {
    // Spark wraps what a task throws, at times more than once.
    Throwable badInput = ExceptionUtils.throwableOfType(failure, BadInputException.class);
    if (verbose) {
      failure.printStackTrace(console.err());
    }
    if (badInput != null && !ranOutOfMemory(failure)) {
      console.notice("Error: " + badInput.getMessage());
      return Main.BAD_INPUT;
    }
    if (ranOutOfMemory(failure)) {
      console.notice(
          "Error: Java ran out of memory. Raise --driver-memory or, on a cluster, --conf"
              + " spark.executor.memory. Fewer tasks at once, as with --master 'local[1]', also need less.");
      return Main.OUT_OF_MEMORY;
    }
    Optional<String> unreadable =
        ExceptionUtils.getThrowableList(failure).stream()
            .map(cause -> UNREADABLE_FILE.matcher(String.valueOf(cause.getMessage())))
            .filter(Matcher::find)
            .map(found -> found.group(1))
            .findFirst();
    if (unreadable.isPresent() && !ShutdownHookManager.get().isShutdownInProgress()) {
      console.notice(
          Phrases.format(
              "Error: %s cannot be read by Spark (%s). Check it with the program that wrote it, and any --read-option.",
              FileSystems.shown(unreadable.get()), Phrases.reason(failure)));
      return Main.BAD_INPUT;
    }
    if (ShutdownHookManager.get().isShutdownInProgress()) {
      console.notice("Interrupted.");
    } else if (ExceptionUtils.getRootCauseMessage(failure).contains("SparkContext was shut down")) {
      // Spark stops itself when one of its own threads runs out of memory, and drops the cause.
      console.notice(
          "Error: Spark stopped during the job. Unless it was told to, it most likely ran out of"
              + " memory: raise --driver-memory. --verbose shows the cause.");
    } else {
      console.notice(
          "Error: "
              + ExceptionUtils.getRootCauseMessage(failure)
              + (verbose ? "" : "\nRun again with --verbose for Spark's log and the stack trace."));
    }
    return Main.FAILURE;
  }

  private static boolean ranOutOfMemory(Throwable failure) {
    return ExceptionUtils.getThrowableList(failure).stream()
        .anyMatch(
            cause ->
                cause instanceof OutOfMemoryError
                    || (cause instanceof SparkException
                        && LOST_TO_MEMORY.matcher(String.valueOf(cause.getMessage())).find()));
  }
}
