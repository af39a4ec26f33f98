package lowdim.internal.evaluation.sweep;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import lowdim.internal.evaluation.scoring.Classifier;
import lowdim.internal.evaluation.scoring.Comparison;
import lowdim.internal.evaluation.scoring.Evidence;
import lowdim.internal.evaluation.scoring.KeptShare;
import lowdim.internal.evaluation.scoring.VerdictRule;

/** Compares each trial's answers with the baseline's, row by row. */
final class PairedComparison {
  private final Splits data;
  private final SweepPlan plan;
  private final Answers baseline;
  private final VerdictRule judge;

  /** Null if recall alone decides. */
  private final Classifier deciding;

  /** The others that have something to lose, and so can object. */
  private final List<Classifier> objecting;

  PairedComparison(Splits data, SweepPlan plan, Answers baseline) {
    this.data = data;
    this.plan = plan;
    this.baseline = baseline;
    List<Classifier> eligible =
        plan.accuracyTarget() == null
            ? List.of()
            : plan.targetShare() == null ? plan.classifiers() : plan.classifiers().subList(0, 1);
    deciding =
        eligible.stream()
            .max(Comparator.comparingLong(it -> compare(it, baseline).baseline().correct()))
            .orElse(null);
    objecting =
        eligible.stream()
            .filter(it -> it != deciding && compare(it, baseline).beatsLargestClass())
            .toList();
    judge =
        new VerdictRule(
            data.bytesPerRow(),
            evidence(baseline),
            data.scored().repeated(),
            data.scored().nearCopies(),
            remedies());
    if (deciding != null) {
      judge
          .requireUseful(deciding, compare(deciding, baseline))
          .requireTested(untested(), data.labels().size());
    }
  }

  VerdictRule judge() {
    return judge;
  }

  /** The classes that the verdict can say nothing of, but for strays. */
  List<String> untested() {
    Map<Integer, Long> tested = data.scored().independentByClass();
    return data.classRows().entrySet().stream()
        .filter(it -> it.getValue() > VerdictRule.STRAY_ROWS && !tested.containsKey(it.getKey()))
        .map(it -> data.labels().get(it.getKey()))
        .toList();
  }

  Classifier deciding() {
    return deciding;
  }

  /** Over all scored rows that were asked; null if none was, as when all are copies of one. */
  Double recall(Answers answers) {
    KeptShare recall = answers.recall(data.scored().all().stream().map(ScoredRows.Entry::id));
    return recall.rows() == 0 ? null : recall.value();
  }

  Evidence evidence(Answers answers) {
    Evidence evidence = deciding == null ? Evidence.NONE : evidence(deciding, answers);
    for (Classifier other : objecting) {
      evidence = evidence.unlessRefutedBy(evidence(other, answers), "");
    }
    if (plan.recallTarget() == null) {
      return evidence;
    }
    KeptShare recall =
        answers.recall(data.scored().independent().stream().map(ScoredRows.Entry::id).distinct());
    Evidence.Measure measure =
        new Evidence.Measure(
            "recallAt10", "the 10 nearest neighbours", recall, plan.recallTarget());
    return evidence.and(Evidence.of(measure, Objects.requireNonNullElse(recall(answers), 1.0)));
  }

  private Evidence evidence(Classifier classifier, Answers answers) {
    return compare(classifier, answers).evidence(classifier, plan.accuracyTarget(), data.labels());
  }

  private Comparison compare(Classifier classifier, Answers answers) {
    return data.scored().comparison(baseline.of(classifier), answers.of(classifier));
  }

  private VerdictRule.Remedies remedies() {
    String fewRows = "Give more rows.";
    if (data.scored().all().size() < data.testRows()) {
      fewRows = "Score more of them with --max-test-rows.";
    } else if (plan.folds() == null) {
      fewRows =
          "Give more test rows, or cross-validate with --folds 5, which scores every row of the input.";
    }
    return new VerdictRule.Remedies(
        fewRows,
        "Check --label, or let the neighbours decide with --target-recall 0.9.",
        "Give other rows to --test, or leave it out: a split of the input keeps copies together.",
        "Try other sizes, or leave out --methods and the sizes, so that evaluate searches.");
  }
}
