package lowdim.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import lowdim.internal.job.Console;
import lowdim.internal.job.JobContext;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;

/** What all commands share: the console, the Spark flags, and a session started on first use. */
abstract class JobCommand implements JobContext {
  @CommandLine.ArgGroup(validate = false, heading = "%nSpark and job:%n", order = 100)
  private SparkFlags flags = new SparkFlags();

  @CommandLine.Spec private CommandLine.Model.CommandSpec spec;

  private Console console;
  private List<String> arguments;
  private Session session;

  /** Does the work. A {@link BadInputException} becomes exit code 2. */
  abstract void run();

  final void execute(Console console, List<String> arguments) {
    this.console = console;
    this.arguments = arguments;
    if (!Session.existsAlready()) {
      Logs.configure(console, flags.verbose);
    }
    try {
      run();
    } finally {
      if (session != null) {
        session.close();
      }
    }
  }

  @Override
  public final Console console() {
    return console;
  }

  @Override
  public final SparkSession spark() {
    if (session == null) {
      session = new Session(flags, console);
    }
    return session.spark();
  }

  @Override
  public final void step(String description) {
    var unused = spark();
    session.step(description);
  }

  @Override
  public final void detail(String text) {
    if (flags.verbose) {
      console.notice(text);
    }
  }

  /** The words by which the user set the flags of one mixin. */
  final List<String> flagsGivenOf(Object mixin) {
    return flagsGivenOf(mixin, Set.of());
  }

  final List<String> flagsGivenOf(Object mixin, Set<String> except) {
    List<String> words = new ArrayList<>();
    for (CommandLine.Model.OptionSpec option :
        spec.mixins().values().stream()
            .filter(own -> mixin.equals(own.userObject()))
            .findFirst()
            .orElseThrow()
            .options()) {
      if (Arrays.stream(option.names()).anyMatch(except::contains)) {
        continue;
      }
      for (String value : spec.findOption(option.longestName()).originalStringValues()) {
        words.addAll(
            option.arity().max() == 0
                ? List.of(option.longestName() + "=" + option.<Object>getValue())
                : List.of(option.longestName(), value));
      }
    }
    return words;
  }

  /** The command as it was given, fit to paste into a shell. */
  final String commandLine() {
    return shellCommand(arguments);
  }

  static String shellCommand(List<String> words) {
    return Secrets.hiddenIn(words).stream()
        .map(w -> w.matches("[\\w@%+=:,./-]+") ? w : "'" + w.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" ", "lowdim ", ""));
  }
}
