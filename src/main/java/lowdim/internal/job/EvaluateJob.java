package lowdim.internal.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.evaluation.report.FlatResults;
import lowdim.internal.evaluation.report.HtmlReport;
import lowdim.internal.evaluation.report.ResultsText;
import lowdim.internal.evaluation.scoring.Verdict;
import lowdim.internal.evaluation.sweep.Candidate;
import lowdim.internal.evaluation.sweep.Sweep;
import lowdim.internal.evaluation.sweep.SweepInput;
import lowdim.internal.evaluation.sweep.SweepPlan;
import lowdim.internal.io.Input;
import lowdim.internal.io.output.Destination;
import lowdim.internal.io.output.Footprint;
import lowdim.internal.io.output.RejectedRows;
import lowdim.internal.ml.storage.Replacement;
import org.apache.commons.collections4.ListUtils;

/**
 * Runs a sweep, prints its table and may write a report.
 *
 * @param reportFolder null for no report
 * @param command the one that started the job, for the report
 */
public record EvaluateJob(
    JobContext context, Planning planning, String reportFolder, boolean overwrite, String command) {
  /** Settles what to try, once the input is open. */
  public interface Planning {
    SweepPlan plan(boolean hasLabel, List<Integer> imageShape);
  }

  /** Spells the command that follows a recommendation. */
  public interface NextCommand {
    /**
     * The kept columns must be named, or one would be taken for a feature. The unused flags were
     * for the test rows alone.
     */
    String spell(
        Candidate best, long seed, boolean floatOutput, List<String> kept, Set<String> unusedFlags);
  }

  /**
   * Scores methods on a user's rows.
   *
   * @param testRows null to hold out a share of the input
   * @param judged the model that the plan judges, for which the rows are read, or null
   */
  public void evaluate(
      InputSpec from, InputSpec testRows, SavedModel judged, NextCommand nextCommand) {
    Optional<Report> report = report(InputSpec.paths(from, testRows));
    context.step("opening the input");
    Input input = checked(from.open(context, judged == null ? null : judged.expected()), report);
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
    if (test != null && input.keyCol().isPresent() && test.keyCol().isEmpty()) {
      throw BadInputException.of(
          "%s has no column '%s', which --group names. Add it, or leave out the flag.",
          test.path(), input.keyCol().orElseThrow());
    }
    SweepPlan plan = planning.plan(hasLabel, input.layout().imageShape());
    Sweep.Result result =
        sweep(
            plan,
            rows(input, hasLabel),
            test == null ? null : rows(test, hasLabel),
            () -> Stream.of(input, test).filter(Objects::nonNull).forEach(Input::report));
    boolean namesKept = input.keyCol().isPresent() && !input.featureColumns().isEmpty();
    String next =
        result.best() == null
            ? null
            : nextCommand.spell(
                result.best(),
                plan.seed(),
                plan.outputBytes(input.valueBytes()) == Float.BYTES,
                namesKept ? ListUtils.subtract(input.keptCols(), input.askedCols()) : List.of(),
                input.unusedFlags());
    if (result.verdict() == Verdict.USE) {
      context.console().result("  " + next);
    }
    ((ObjectNode) result.json().get("recommendation")).put("command", next);
    ((ObjectNode) result.json().get("data"))
        .put("input", from.path())
        .put("test", test == null ? null : testRows.path());
    report.ifPresent(it -> write(it, result.json(), input, test));
  }

  /** Scores methods on synthetic rows. */
  public void demo() {
    Optional<Report> report = report(List.of());
    context.console().result("The demo uses " + DemoData.DESCRIPTION + ".");
    ObjectNode json =
        sweep(planning.plan(true, List.of()), DemoData.rows(context.spark()), null, () -> {})
            .json();
    ((ObjectNode) json.get("data")).put("input", DemoData.DESCRIPTION);
    report.ifPresent(it -> write(it, json, null, null));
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

  private static SweepInput rows(Input input, boolean hasLabel) {
    return new SweepInput(
        input
            .keyCol()
            .map(name -> input.rows().withColumn(name, input.matchKey(name, "--group")))
            .orElseGet(input::rows),
        input.featuresCol(),
        hasLabel ? input.labelCol().orElseThrow() : "",
        input.keyCol().orElse(""),
        "",
        input.valueBytes(),
        input.layout().indexBase() != null);
  }

  private Sweep.Result sweep(SweepPlan plan, SweepInput input, SweepInput test, Runnable whenRead) {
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
          public void finished(JsonNode result) {
            context.console().notice(ResultsText.line(result));
          }
        };
    Sweep.Result result = Sweep.run(plan, input, test, listener);
    result.json().put("command", command);
    context.console().result(ResultsText.render(result.json()));
    return result;
  }

  /** The rows that were skipped go beside the report. Either input may be null. */
  private void write(Report report, JsonNode json, Input input, Input test) {
    try (Replacement results = new Replacement()) {
      report.folder.write(
          results,
          draft -> {
            draft.writeText("results.json", json.toPrettyString() + "\n");
            draft.writeText("results.csv", FlatResults.csv(json));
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
