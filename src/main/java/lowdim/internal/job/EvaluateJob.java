package lowdim.internal.job;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.evaluation.report.HtmlReport;
import lowdim.internal.evaluation.report.ResultsCsv;
import lowdim.internal.evaluation.report.ResultsJson;
import lowdim.internal.evaluation.report.ResultsText;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.sweep.Sweep;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.evaluation.sweep.SweepResult;
import lowdim.internal.evaluation.sweep.Trial;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.ml.storage.Replacement;

/**
 * Runs a sweep, prints its table and may write a report.
 *
 * @param reportFolder null for no report
 * @param command the one that started the job, for the report
 */
public record EvaluateJob(
    JobContext context,
    Planning planning,
    String reportFolder,
    boolean overwrite,
    String command,
    String version) {
  /** Settles what to try, once the input is open. */
  public interface Planning {
    SweepPlan plan(boolean hasLabel, List<Integer> imageShape);
  }

  /** Spells the command that follows a recommendation. */
  public interface NextCommand {
    /** The unused flags were for the test rows alone. */
    String spell(Trial best, SweepPlan plan, boolean floatInput, Set<String> unusedFlags);
  }

  /**
   * Scores methods on a user's rows.
   *
   * @param testRows null to hold out a share of the input
   */
  public void evaluate(InputSpec from, InputSpec testRows, NextCommand nextCommand) {
    Optional<Report> report = report(InputSpec.paths(from, testRows));
    context.step("opening the input");
    Input input = checked(from.open(context, null), report);
    boolean hasLabel = input.labelCol().isPresent();
    if (!hasLabel) {
      context
          .console()
          .notice(
              "There is no label, so no classifier is scored and recall decides. If a column holds one, name it with --label.");
    } else if (testRows != null) {
      testRows.options().requireLabel();
    }
    Input test = testRows == null ? null : checked(testRows.open(context, input.layout()), report);
    Input.requireFlagsUsed(input, test);
    SweepPlan plan = planning.plan(hasLabel, input.layout().imageShape());
    SweepResult result =
        sweep(
            plan,
            rows(input, hasLabel),
            test == null ? null : rows(test, hasLabel),
            () -> Stream.of(input, test).filter(Objects::nonNull).forEach(Input::report));
    Trial best = result.recommendation().best();
    String next =
        best == null
            ? null
            : nextCommand.spell(best, plan, input.isSinglePrecision(), input.unusedFlags());
    if (result.recommendation().verdict() == Verdict.USE) {
      context.console().result("  " + next);
    }
    ResultsJson.Origin origin =
        new ResultsJson.Origin(
            command, version, from.path(), test == null ? null : testRows.path(), next);
    report.ifPresent(it -> write(it, ResultsJson.of(result, origin), input, test));
  }

  /** Scores methods on synthetic rows. */
  public void demo() {
    Optional<Report> report = report(List.of());
    context.console().result("The demo uses " + DemoData.DESCRIPTION + ".");
    SweepResult result =
        sweep(planning.plan(true, List.of()), DemoData.rows(context.spark()), null, () -> {});
    ResultsJson.Origin origin =
        new ResultsJson.Origin(command, version, DemoData.DESCRIPTION, null, null);
    report.ifPresent(it -> write(it, ResultsJson.of(result, origin), null, null));
  }

  private record Report(Footprint job, Destination folder) {}

  /** Refuses a folder that is taken, before any work. */
  private Optional<Report> report(List<String> inputs) {
    if (reportFolder == null) {
      return Optional.empty();
    }
    Footprint job = context.footprint(inputs);
    return Optional.of(new Report(job, new Destination(job, reportFolder, overwrite)));
  }

  /** Checks what only the opened input shows. */
  private static Input checked(Input input, Optional<Report> report) {
    report.ifPresent(it -> it.job.add(input));
    input.requireRows();
    return input;
  }

  private static Sweep.Rows rows(Input input, boolean hasLabel) {
    return new Sweep.Rows(
        input.rows(),
        input.featuresCol(),
        hasLabel ? input.labelCol().orElseThrow() : null,
        input.valueBytes(),
        input.layout().indexBase() != null);
  }

  private SweepResult sweep(SweepPlan plan, Sweep.Rows input, Sweep.Rows test, Runnable whenRead) {
    context.console().notice("Kernel: " + VectorOps.active().name() + ".");
    Sweep.Listener listener =
        new Sweep.Listener() {
          @Override
          public void step(String description) {
            context.step(description);
          }

          @Override
          public void inputRead() {
            whenRead.run();
          }

          @Override
          public void finished(Trial trial) {
            context.console().progress(ResultsText.line(trial));
          }
        };
    SweepResult result = Sweep.run(plan, input, test, listener);
    context.console().result(ResultsText.render(result));
    return result;
  }

  /** The rows that were skipped go beside the report. Either input may be null. */
  private void write(Report report, JsonNode json, Input input, Input test) {
    try (Replacement results = new Replacement()) {
      report.folder.write(
          results,
          draft -> {
            draft.writeText("results.json", json.toPrettyString() + "\n");
            draft.writeText("results.csv", ResultsCsv.render(json));
            draft.writeText("report.html", HtmlReport.render(json));
          });
      RejectedRows rejected =
          new RejectedRows(report.job, results, report.folder.location(), overwrite);
      Optional.ofNullable(input).ifPresent(it -> rejected.save(it, ""));
      Optional.ofNullable(test).ifPresent(it -> rejected.save(it, ".test"));
      results.commit();
    }
    context
        .console()
        .notice("Wrote results.json, results.csv and report.html to " + report.folder + ".");
  }
}
