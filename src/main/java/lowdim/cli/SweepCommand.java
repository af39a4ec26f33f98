package lowdim.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.function.Consumer;
import lowdim.internal.compute.VectorOps;
import lowdim.internal.io.Input;
import lowdim.internal.io.fs.Replacement;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.sweep.Sweep;
import lowdim.internal.sweep.SweepPlan;
import lowdim.internal.sweep.SweepResult;
import lowdim.internal.sweep.Trial;
import lowdim.report.HtmlReport;
import lowdim.report.ResultsCsv;
import lowdim.report.ResultsJson;
import lowdim.report.ResultsText;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that runs a sweep, prints its table and may write a report. */
abstract class SweepCommand extends JobCommand {
  @Mixin final SweepFlags sweepFlags = new SweepFlags();

  @Option(
      names = "--report",
      paramLabel = "DIR",
      description = "Write results.json, results.csv and report.html to this folder.")
  private String reportFolder;

  @Option(
      names = "--overwrite",
      description = "Replace an earlier report, once the new one is whole.")
  private boolean overwrite;

  private Footprint job;
  private Destination report;

  /** Refuses wrong flags and a report folder that is taken, before any work. */
  final void check(List<String> inputs) {
    sweepFlags.check();
    if (reportFolder != null) {
      job = new Footprint(spark(), inputs);
      report = Destination.folder(job, reportFolder, overwrite);
    }
  }

  /** Checks what only the opened input shows. */
  final void checkAgainst(Input input) {
    if (report != null) {
      job.add(input);
    }
    input.requireRows();
  }

  final SweepResult sweep(SweepPlan plan, Sweep.Rows input, Sweep.Rows test, Runnable whenRead) {
    console().notice("Kernel: " + VectorOps.active().name() + ".");
    return Sweep.run(
        plan,
        input,
        test,
        new Sweep.Listener() {
          @Override
          public void step(String description) {
            SweepCommand.this.step(description);
          }

          @Override
          public void inputRead() {
            whenRead.run();
          }

          @Override
          public void finished(Trial trial) {
            console().progress(ResultsText.line(trial));
          }
        });
  }

  /**
   * The test input and the next command may be null.
   *
   * @param skipped saves the rows that were skipped, which go beside the report
   */
  final void show(
      SweepResult result,
      String input,
      String test,
      String nextCommand,
      Consumer<RejectedRows> skipped) {
    console().result(ResultsText.render(result));
    if (nextCommand != null) {
      console().result("  " + nextCommand);
    }
    if (report != null) {
      JsonNode json =
          ResultsJson.of(
              result,
              new ResultsJson.Origin(commandLine(), Version.number(), input, test, nextCommand));
      try (Replacement results = new Replacement()) {
        report.write(
            results,
            draft -> {
              draft.writeText("results.json", json.toPrettyString() + "\n");
              draft.writeText("results.csv", ResultsCsv.render(json));
              draft.writeText("report.html", HtmlReport.render(json));
            });
        skipped.accept(new RejectedRows(job, results, report.location(), overwrite));
        results.commit();
      }
      console().notice("Wrote results.json, results.csv and report.html to " + report + ".");
    }
  }
}
