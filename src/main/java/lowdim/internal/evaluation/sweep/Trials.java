package lowdim.internal.evaluation.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.methods.LinearMethod;
import lowdim.internal.core.methods.Method;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.SizeGoal;
import lowdim.internal.evaluation.scoring.VerdictRule;

/** The baseline and the candidates that were scored so far. None is scored twice. */
final class Trials {
  final PairedComparison comparison;
  final ObjectNode baseline;

  private final Splits data;
  private final SweepPlan plan;
  private final Sweep.Listener listener;
  private final TrialRunner runner;
  private final Map<Candidate, Trial> scored = new LinkedHashMap<>();

  /** Scores the uncompressed rows now. */
  Trials(Splits data, SweepPlan plan, Sweep.Listener listener) {
    this.data = data;
    this.plan = plan;
    this.listener = listener;
    runner = new TrialRunner(data, plan, listener::step);
    Measurements uncompressed = runner.measure("uncompressed", null);
    comparison = new PairedComparison(data.scored(), plan.target(), uncompressed, remedies());
    baseline = ResultsJson.baseline(uncompressed, data.scored());
    listener.finished(baseline);
  }

  Collection<Trial> all() {
    return scored.values();
  }

  Trial of(Candidate candidate) {
    return scored.computeIfAbsent(candidate, this::score);
  }

  /** Where the rows are too few to show anything, a trial passes by what was measured. */
  boolean passes(Trial trial) {
    return comparison.rule().canVouch() ? trial.evidence().holds() : trial.evidence().isPromising();
  }

  boolean competes(Trial trial) {
    return plan.goal == SizeGoal.BYTES || trial.candidate().recipe().codes() == null;
  }

  private Trial score(Candidate candidate) {
    long first = plan.given == null ? plan.seed() : plan.given.seed(plan.seed());
    Measurements found = runner.measure(candidate.title(), candidate.estimator(first, data, plan));
    Evidence evidence = comparison.evidence(found);
    if (evidence.holds()
        && isDrawnAnew(candidate.recipe().method())
        && !comparison
            .evidence(
                runner.measureFinalFit(candidate.title(), candidate.estimator(first, data, plan)))
            .holds()) {
      evidence =
          evidence.objecting("was not shown to meet the target once it was fitted on all the rows");
    }
    List<ObjectNode> draws = new ArrayList<>(List.of(entry(candidate, first, found, evidence)));
    for (int draw = 1; draw < plan.params.getRepeats() && candidate.recipe().isRandom(); draw++) {
      Measurements other =
          runner.measure(candidate.title(), candidate.estimator(first + draw, data, plan));
      Evidence shown = comparison.evidence(other);
      draws.add(entry(candidate, first + draw, other, shown));
      evidence = evidence.unlessRefutedBy(shown, " with the seed " + (first + draw));
    }
    return new Trial(
        candidate,
        comparison.size(found),
        evidence,
        draws,
        comparison.unevenRecall(found.recalls),
        found.reranked.isEmpty() ? null : comparison.recall(found.reranked));
  }

  /**
   * Other rows give other strata, so the final fit of a subspace need not have the luck of the
   * first.
   */
  private boolean isDrawnAnew(Method method) {
    return plan.given == null
        && method instanceof LinearMethod linear
        && linear.learns()
        && data.first().trainRows() < data.sizes().rows();
  }

  private ObjectNode entry(Candidate candidate, long seed, Measurements found, Evidence evidence) {
    ObjectNode entry =
        ResultsJson.entry(candidate.recipe(), seed, found, evidence, data.scored())
            .put("top", plan.params.getTop());
    listener.finished(entry);
    return entry;
  }

  private VerdictRule.Remedies remedies() {
    String more = data.scored().groups() > 0 ? "Give rows of more groups" : "Give more rows";
    return new VerdictRule.Remedies(
        plan.say(
            data.scored().all.size() < data.testRows()
                ? "Score more of them with {maxTestRows}."
                : plan.has("folds")
                    ? more + "."
                    : more
                        + ", or cross-validate with {folds 5}, which scores every row of the input."),
        plan.say("Check {labelCol}, or let the neighbours decide with {targetRecall 0.9}."),
        plan.say(
            "Choose other rows for {testCol}, or leave it out: a split of the input keeps copies and groups together."),
        plan.say("Name a column that they share with {groupCol}."),
        plan.say(
            plan.given != null
                ? "Leave out {model}, so that new models are fitted on these rows."
                : "Try other sizes, or leave out {methods} and the sizes, so that they are searched."));
  }
}
