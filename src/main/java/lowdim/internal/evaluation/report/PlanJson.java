package lowdim.internal.evaluation.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.OptionalInt;
import lowdim.internal.evaluation.plan.Goal;
import lowdim.internal.evaluation.plan.Plan;
import lowdim.internal.evaluation.scoring.Verdict;

/** A plan as {@code plan --json} prints it. docs/choosing-k.md lists the fields. */
public final class PlanJson {
  private PlanJson() {}

  /** The commands are as for {@link PlanText#of}. */
  public static ObjectNode of(Plan plan, Optional<String> command, Optional<String> check) {
    Goal goal = plan.goal();
    ObjectNode root = JsonNodeFactory.instance.objectNode();
    ObjectNode ks = root.putObject("k");
    plan.bounds().forEach(bound -> ks.put(bound.name(), goal.k(bound)));
    root.put("rows", goal.rows())
        .put("dimensions", orNull(plan.dimensions()))
        .put("epsilon", goal.epsilon())
        .put("delta", goal.delta());
    plan.sample().ifPresent(sample -> addSample(root, goal, sample));
    ObjectNode recommendation = root.putObject("recommendation");
    if (plan.advice() instanceof Plan.Project project) {
      recommendation
          .put("method", project.method().name())
          .put("k", project.k())
          .put("warning", PlanText.MARGIN_WARNING);
      plan.sample()
          .ifPresent(
              sample ->
                  recommendation.put("bytesPerRow", sample.storage().outputBytes(project.k())));
    }
    recommendation.put("text", PlanText.advice(plan)).put("command", command.orElse(null));
    check.ifPresent(
        line -> recommendation.put("verdict", verdict(plan.advice()).label()).put("check", line));
    return root;
  }

  /** On the distances that were asked for, and on nothing else. */
  private static Verdict verdict(Plan.Advice advice) {
    if (advice instanceof Plan.Project) {
      return Verdict.USE;
    }
    return advice instanceof Plan.Measure ? Verdict.NOT_ENOUGH : Verdict.KEEP_ORIGINAL;
  }

  private static void addSample(ObjectNode root, Goal goal, Plan.Sample sample) {
    root.putObject("sample")
        .put("rows", sample.rows())
        .put("bytesPerRow", sample.storage().bytesPerRow())
        .put("density", sample.profile().density())
        .put("regularityOfPoints", sample.profile().pointRegularity())
        .put("regularityOfDifferences", sample.profile().differenceRegularity());
    ArrayNode methods = root.putArray("methods");
    for (Plan.Candidate candidate : sample.candidates()) {
      Integer k = orNull(candidate.measuredK());
      methods
          .addObject()
          .put("method", candidate.method().name())
          .put("boundK", goal.k(candidate.bound().bound()))
          .put("guaranteed", candidate.bound().proven())
          .put("measured", !candidate.tooCostly())
          .put("measuredK", k)
          .put("bytesPerRow", k == null ? null : Long.valueOf(sample.storage().outputBytes(k)))
          .put("warning", candidate.warning().orElse(null));
    }
  }

  private static Integer orNull(OptionalInt value) {
    return value.isPresent() ? Integer.valueOf(value.getAsInt()) : null;
  }
}
