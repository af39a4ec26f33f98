package lowdim.cli;

import picocli.CommandLine.Command;

/** Evaluates on synthetic data, so that a first run needs no file. */
@Command(name = "demo", description = "Make a small synthetic data set and evaluate on it.")
final class DemoCommand extends SweepCommand {
  @Override
  void run() {
    job(false, null).demo();
    console()
        .result("\nFor your own data: lowdim evaluate --input FILE --label COLUMN --report out");
  }
}
