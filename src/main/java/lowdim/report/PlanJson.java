package lowdim.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.OptionalInt;
import lowdim.internal.plan.Goal;
import lowdim.internal.plan.Plan;

/** A plan as {@code plan --json} prints it. docs/choosing-k.md lists the fields. */
public final class PlanJson {
  private PlanJson() {}

  /** The command follows the plan's advice, and is empty when that is to do nothing. */
  public static ObjectNode of(Plan plan, Optional<String> command) {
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
      recommendation.put("method", project.method().name()).put("k", project.k());
    }
    recommendation.put("text", PlanText.advice(plan)).put("command", command.orElse(null));
    return root;
  }

  private static void addSample(ObjectNode root, Goal goal, Plan.Sample sample) {
    root.putObject("sample")
        .put("rows", sample.rows())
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
          .put("outputBytes", k == null ? null : Long.valueOf(goal.rows() * k * Double.BYTES))
          .put("warning", candidate.warning().orElse(null));
    }
  }

  private static Integer orNull(OptionalInt value) {
    return value.isPresent() ? Integer.valueOf(value.getAsInt()) : null;
  }
}
